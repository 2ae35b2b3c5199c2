/// <reference lib="esnext.disposable" preserve="true" />

/** Anything that can be disposed. */
export interface DisposableLike {
  dispose(): unknown;
}

/** Runs an action once, when disposed. Works with `using`. */
export class Disposable {
  /** Whether `value` has a `dispose` method. */
  static isDisposable(value: unknown): value is DisposableLike {
    return typeof (value as DisposableLike | undefined)?.dispose === 'function';
  }

  /** True from the first `dispose` on. */
  disposed = false;
  private action: (() => unknown) | undefined;

  constructor(action?: () => unknown) {
    this.action = action;
  }

  /** Runs the action. Later calls do nothing. */
  dispose(): void {
    const { action } = this;
    this.disposed = true;
    this.action = undefined;
    action?.call(this);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}
