import type { DataMap } from '../../../src/core/types.js';
import { escapeKeys, type Mapped } from '../shared/mapping.js';

/** PostHog also looks for the key and the identity among the properties. */
const RESERVED = ['distinct_id', 'token', '$token', 'api_key', '$device_id', '$user_id'];

export const toProperties = ({ properties }: Mapped): DataMap => escapeKeys(properties, RESERVED);

/** For a sender with no current user. An event about nobody goes under `fallbackId`, and makes no person. */
export function toCapture(mapped: Mapped, fallbackId: string): { distinctId: string; properties: DataMap } {
  const { userId, anonymousId } = mapped;
  const properties = toProperties(mapped);
  if (anonymousId) properties.$device_id = anonymousId;
  else if (!userId) properties.$process_person_profile = false;
  return { distinctId: userId ?? anonymousId ?? fallbackId, properties };
}
