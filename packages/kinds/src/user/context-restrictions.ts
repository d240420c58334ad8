import type { Source } from '#model';
import { CONTEXT_RESTRICTION } from './findings.js';

const DENIED = '-';
const CAPABILITY_PROPERTY = /^config\/com\.openexchange\.capability\.(.+)$/i;

/** The capabilities that the source context denies to everybody, unless the user has a setting of their own. */
export async function reportContextRestrictions({ scope, report }: Source): Promise<void> {
  const denied = new Map<string, 'capability_context' | 'contextAttribute'>();
  await scope.each('contextAttribute', {}, ['name', 'value'], ({ name, value }) => {
    const capability = CAPABILITY_PROPERTY.exec(name)?.[1];
    if (capability && String(value).trim().toLowerCase() === 'false') denied.set(capability, 'contextAttribute');
  });
  await scope.each('user_attribute', { id: scope.user }, ['name'], ({ name }) =>
    denied.delete(CAPABILITY_PROPERTY.exec(name)?.[1] ?? ''),
  );
  await scope.each('capability_context', {}, ['cap'], ({ cap }) => {
    if (cap.startsWith(DENIED)) denied.set(cap.slice(DENIED.length), 'capability_context');
  });
  await scope.each('capability_user', { user: scope.user }, ['cap'], ({ cap }) =>
    denied.delete(cap.replace(/^[+-]/, '')),
  );
  for (const [name, table] of denied) report.add(CONTEXT_RESTRICTION, table, { object: { noun: 'capability', name } });
}
