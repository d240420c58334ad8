import type { Wording } from '#move/copy';

const NAME_OPTION = /--(?:login|email|display-name)\b/g;
const OTHER_OPTION = / --(?:allow-|skip-|drop-|filestore(?![\w-]))/;
const BELONGING = '(Such options belong to "usercopy copy".)';

/** OX's call has no room for the options of `copy`, so its advice points to that command. */
export const callWording: Wording = (advice) => {
  const reworded = advice.replace(NAME_OPTION, '"usercopy copy"');
  return OTHER_OPTION.test(reworded) && !reworded.endsWith(BELONGING) ? `${reworded} ${BELONGING}` : reworded;
};
