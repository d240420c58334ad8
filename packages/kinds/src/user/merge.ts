import type { Row } from '#archive';
import { type ColumnOf, type Merge, valuesOf } from '#model';
import { ids } from '../ids.js';
import { ACCOUNT_KEPT, OWN_CONTACT_KEPT } from './findings.js';

export const accountMerge: Merge<never> = {
  update: (row) => valuesOf(row, ['preferredLanguage', 'timeZone']),
  kept: ACCOUNT_KEPT,
};

/** The names, the primary address, and what tells the entry from others. */
const TARGETS = [
  ...(['field01', 'field02', 'field03', 'field65', 'field90', 'uid', 'filename'] as const),
  ...(['pflag', 'intfield03', 'intfield06', 'intfield07', 'useCount'] as const),
];
const FILLED = /^(?:field\d\d|timestampfield0[12]|yomi\w+|\w+Address|intfield05)$/;

/** Colleagues' lists and use counts name the user's contact, so it keeps its ID, and only its empty fields are filled. */
export const ownContactMerge: Merge<ColumnOf<'prg_contacts'>> = {
  async match(matching) {
    for await (const present of matching.present()) {
      for await (const row of matching.archived())
        matching.pin(ids.contact, Number(row.intfield01), Number(present.intfield01));
    }
  },
  update(row, present): Row {
    const isOpen = (column: string) =>
      FILLED.test(column) && !TARGETS.some((own) => own === column) && !present[column];
    return {
      ...valuesOf(
        row,
        Object.keys(row).filter((column) => row[column] && isOpen(column)),
      ),
      ...(row.intfield04 && !present.intfield04 && { intfield04: row.intfield04 }),
      ...(row.intfield08 && { intfield08: Number(row.intfield08) + Number(present.intfield08 ?? 0) }),
    };
  },
  onlyAdds: true,
  counters: ['intfield08'],
  neededFlag: async ({ intfield01 }, scope) =>
    (await scope.count('prg_contacts_image', { intfield01 })) > 0 ? 'intfield04' : undefined,
  adds: () => false,
  kept: OWN_CONTACT_KEPT,
  targets: TARGETS,
  stamp: 'changing_date',
};
