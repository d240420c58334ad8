import type { Description, Option } from '../command.js';
import { globalOptions } from '../options/global.js';
import { brief, type Offer, offerOf, spellings, topicsOf } from './offers.js';

const ACTIONS = { files: '_files', directories: '_files -/', nothing: ' ' };

/** Works as a file `_usercopy` on the fpath, and when it is sourced. */
export function zshScript(commands: readonly Description[]): string {
  const topics = topicsOf(commands);
  const branches = topics.map(({ name, options, argument }) => {
    const specs = [...options.flatMap(specsOf), ...(argument === 'nothing' ? [] : [`1: :${action(argument)}`])];
    return `        ${name}) _arguments ${continued(specs, 10)} ;;`;
  });
  return `#compdef usercopy
_usercopy() {
  local curcontext=$curcontext state state_descr line
  local -A opt_args
  local -a topics=(
${topics.map(({ name, summary }) => `    ${quoted(`${name}:${brief(summary)}`)}`).join('\n')}
  )
  _arguments -C ${continued([...globalOptions.flatMap(specsOf), '(-)1: :->command', '(-)*:: :->rest'], 4)} && return
  case $state in
    command) _describe command topics ;;
    rest)
      case $words[1] in
${branches.join('\n')}
      esac ;;
  esac
}
if [[ $funcstack[1] == _usercopy ]]; then _usercopy "$@"; else compdef _usercopy usercopy; fi`;
}

function specsOf(option: Option): string[] {
  const names = spellings(option);
  const others = option.repeatable ? '*' : `(${names.join(' ')})`;
  const text = brief(option.description).replace(/[[\]\\]/g, '\\$&');
  const value = option.value ? `:${option.value.replaceAll(':', '\\:')}:${action(offerOf(option))}` : '';
  // The "=" lets a long option take its value in the same word too.
  return names.map((name) => `${others}${name}${value && name.startsWith('--') ? '=' : ''}[${text}]${value}`);
}

function action(offer: Offer): string {
  return typeof offer === 'string' ? ACTIONS[offer] : `(${offer.join(' ')})`;
}

function continued(specs: readonly string[], indent: number): string {
  return specs.map((spec) => `\\\n${' '.repeat(indent)}${quoted(spec)}`).join(' ');
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
