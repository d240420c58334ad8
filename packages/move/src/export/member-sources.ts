import type { Kind, Source } from '#model';

/** The source as each member sees it. In a team, what is reported there names that member. */
export function memberSources({ scope, report, choices }: Source<Kind>): Source<Kind>[] {
  return scope.members.map((member) => ({
    scope: member,
    choices,
    report: scope.isTeam ? report.about(() => member.user) : report,
  }));
}
