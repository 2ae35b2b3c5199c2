import { readFileSync } from 'node:fs';

/** The owner of files that a closed store left behind. */
export const NOBODY = '0-0';

/** A process's state and start time, where Linux tells them. Containers reuse pids at every restart. */
function inspect(pid: number): { state?: string | undefined; start: string } {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    // The fields after the command name, which may itself hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return { state: fields[0], start: fields[19] ?? '0' };
  } catch {
    return { start: '0' };
  }
}

/** This process, as `<pid>-<start time>`. */
export const thisOwner = (): string => `${process.pid}-${inspect(process.pid).start}`;

export function isAlive(owner: string): boolean {
  const [pid, start] = owner.split('-');
  if (owner === NOBODY) return false;
  const now = inspect(Number(pid));
  if (now.state) return now.state !== 'Z' && now.start === start;
  try {
    return process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}
