import type { Description, Option } from '../command.js';
import { globalOptions } from '../options/global.js';
import { type Offer, offerOf, spellings, topicsOf } from './offers.js';

/** Needs bash 4, and not the bash-completion package. */
export function bashScript(commands: readonly Description[]): string {
  const topics = topicsOf(commands);
  const names = topics.map(({ name }) => name);
  return `# usercopy's completion for bash.
_usercopy() {
  local word=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} command= options= offer= each
  # Bash splits --name=value into three words.
  if [[ $word == = ]]; then word=
  elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD-2]}
  fi
  for each in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case $each in ${names.join('|')}) command=$each; break ;; esac
  done
  case $command in
${[...topics.flatMap(({ name, options, argument }) => branch(name, options, argument)), ...branch('*', globalOptions, names)].join('\n')}
  esac
  [[ $word == -* ]] && offer=$options
  COMPREPLY=()
  case $offer in
    @files) compopt -o default 2>/dev/null ;;
    @directories) compopt -o dirnames 2>/dev/null ;;
    @nothing) ;;
    *) COMPREPLY=($(compgen -W "$offer" -- "$word")) ;;
  esac
  return 0
}
complete -F _usercopy usercopy`;
}

function branch(pattern: string, options: readonly Option[], argument: Offer): string[] {
  const byOffer = new Map<string, string[]>();
  for (const option of options.filter(({ value }) => value)) {
    const offer = words(offerOf(option));
    byOffer.set(offer, [...(byOffer.get(offer) ?? []), ...spellings(option)]);
  }
  return [
    `    ${pattern})`,
    `      options='${options.map(({ name }) => `--${name}`).join(' ')}'`,
    '      case $previous in',
    ...[...byOffer].map(([offer, names]) => `        ${names.join('|')}) offer=${offer} ;;`),
    `        *) offer=${argument === 'nothing' ? '$options' : words(argument)} ;;`,
    '      esac ;;',
  ];
}

function words(offer: Offer): string {
  return typeof offer === 'string' ? `@${offer}` : `'${offer.join(' ')}'`;
}
