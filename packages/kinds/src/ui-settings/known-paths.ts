import { byType, id, keyedBy, listOf, objectOr, type Shape, valuesOf, wholeWithKeys, withKeys } from './shapes.js';

export const MAIL = 'io.ox/mail';
const CORE = 'io.ox/core';

export const DEFAULT_SIGNATURES = ['defaultSignature', 'defaultReplyForwardSignature'] as const;

const folder = id('folder');
const folders = listOf(folder);
const file = wholeWithKeys({ id: id('file'), folder_id: folder });
/** One for all addresses, or in the 8.x UI one per address. */
const signature = objectOr(valuesOf(id('signature')), id('signature'));
const widget = (props: Shape) => wholeWithKeys({ props });

const ANY_APP = {
  folderview: withKeys({
    open: objectOr(valuesOf(folders), folders),
    blacklist: objectOr(keyedBy('folder'), folders),
  }),
  folderpopup: withKeys({ last: folder, open: folders }),
  viewOptions: keyedBy('folder'),
};

/** Where OX's web UI keeps IDs, by settings module. Nothing else is taken for an ID. */
export const KNOWN_PATHS: ReadonlyMap<unknown, Shape> = new Map([
  [
    CORE,
    withKeys({
      ...ANY_APP,
      favorites: valuesOf(listOf(objectOr(file, folder))),
      favoriteFiles: valuesOf(listOf(file)),
      'folder/hidden': keyedBy('folder'),
    }),
  ],
  [MAIL, withKeys({ ...ANY_APP, ...Object.fromEntries(DEFAULT_SIGNATURES.map((key) => [key, signature])) })],
  ['io.ox/calendar', withKeys({ ...ANY_APP, selectedFolders: folders })],
  ['io.ox/contacts', withKeys(ANY_APP)],
  ['io.ox/tasks', withKeys(ANY_APP)],
  ['io.ox/files', withKeys(ANY_APP)],
  [
    'io.ox/portal',
    withKeys({
      widgets: withKeys({
        user: valuesOf(
          byType({
            stickyfile: widget(file),
            stickycontact: widget(wholeWithKeys({ id: id('contact'), folder_id: folder })),
            stickymail: widget(wholeWithKeys({ id: id('mail'), folder_id: folder })),
          }),
        ),
      }),
    }),
  ],
]);

/** What the UI remembers of its last session: windows to restore, and the selection in lists. */
export function windowStatePaths(module: unknown): string[][] {
  return [['vgrid', 'previous'], ...(module === CORE ? [['savepoints']] : [])];
}
