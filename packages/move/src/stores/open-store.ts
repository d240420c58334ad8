import { type Filestore, openFilestore } from '#filestore';
import type { Context, Store } from '#ox';

/** Opens the store of a context or a user, the same one only once. It closes with the context, and needs no session. */
export function openStore(context: Context, { uri, name }: Pick<Store, 'uri' | 'name'>): Promise<Filestore> {
  return context.keep(`${uri}\n${name}`, async () => openFilestore(context.configuration.filestoreAddress(uri, name)));
}
