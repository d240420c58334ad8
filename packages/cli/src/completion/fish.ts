import type { Description, Option } from '../command.js';
import { globalOptions } from '../options/global.js';
import { brief, type Offer, offerOf, topicsOf } from './offers.js';

const OFFERS = { files: '-F', directories: "-f -a '(__fish_complete_directories)'", nothing: '-f' };

export function fishScript(commands: readonly Description[]): string {
  const topics = topicsOf(commands);
  const when = (name: string) => `complete -c usercopy -n '__usercopy_command_is ${name}'`;
  return `# usercopy's completion for fish.
function __usercopy_command_is
    for word in (commandline -opc)[2..-1]
        if contains -- $word ${topics.map(({ name }) => name).join(' ')}
            test $word = $argv[1]
            return
        end
    end
    test $argv[1] = none
end
complete -c usercopy -f
${[
  ...globalOptions.map((option) => `${when('none')} ${describe(option)}`),
  ...topics.flatMap(({ name, summary, options, argument }) => [
    `${when('none')} -a ${name} -d ${quoted(brief(summary))}`,
    `${when(name)} ${offered(argument)}`,
    ...options.map((option) => `${when(name)} ${describe(option)}`),
  ]),
].join('\n')}`;
}

function describe(option: Option): string {
  const { name, short, value, description } = option;
  const parts = [`-l ${name}`, short && `-s ${short}`, value && `-r ${offered(offerOf(option))}`];
  return [...parts.filter(Boolean), '-d', quoted(brief(description))].join(' ');
}

function offered(offer: Offer): string {
  return typeof offer === 'string' ? OFFERS[offer] : `-f -a '${offer.join(' ')}'`;
}

function quoted(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}
