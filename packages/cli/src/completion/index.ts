import { bashScript } from './bash.js';
import { fishScript } from './fish.js';
import { zshScript } from './zsh.js';

/** Each script holds all that it offers, so pressing Tab never starts usercopy. */
export const scripts = { bash: bashScript, zsh: zshScript, fish: fishScript };
