import { type Filestore, openFilestore } from '#filestore';
import type { Installation, Store } from '#ox';

/** Opens a store of an installation, the same one only once. */
export type OpenStore = (store: Pick<Store, 'uri' | 'name'>) => Promise<Filestore>;

export async function withFilestores<T>(installation: Installation, use: (open: OpenStore) => Promise<T>): Promise<T> {
  const opened = new Map<string, Promise<Filestore>>();
  try {
    return await use(async ({ uri, name }) => {
      const key = `${uri}\n${name}`;
      const filestore = opened.get(key) ?? openFilestore(installation.configuration.filestoreAddress(uri, name));
      opened.set(key, filestore);
      return filestore;
    });
  } finally {
    for (const filestore of await Promise.allSettled(opened.values())) {
      if (filestore.status === 'fulfilled') filestore.value.close();
    }
  }
}
