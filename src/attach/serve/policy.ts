// Amends a content security policy so that it admits the hook, and nothing more than it did.
import parsePolicy from "content-security-policy-parser";

export const POLICY_HEADERS = ["content-security-policy", "content-security-policy-report-only"] as const;

export interface HookSources {
  /** The address under which all of the hook's requests lie. */
  readonly prefix: string;
  /** The hash of its script, as in `integrity`. */
  readonly hash: string;
  readonly trustedNames: readonly string[];
  /** The host of the proxied server, and our own. What a policy admits from the former now comes from the latter. */
  readonly hosts?: readonly [behind: string, own: string];
}

function amended(text: string, { prefix, hash, trustedNames, hosts }: HookSources): string {
  const policy = parsePolicy(text);
  /** The most specific directive gets the sources, so that those which it falls back on stay as they are. */
  const admit = (directives: readonly string[], added: (sources: string[]) => readonly string[]): void => {
    const sources = directives.map((name) => policy.get(name)).find(Boolean);
    if (sources)
      policy.set(directives[0], [...sources.filter((each) => !/^'none'$/i.test(each)), ...added(sources)]);
  };
  for (const [name, sources] of hosts ? policy : []) {
    const moved = sources.flatMap((source) => {
      const [, scheme = "", host, path] = /^(?:(http|ws)s?:\/\/)?([^/]*)(.*)$/i.exec(source)!;
      return host === hosts![0] ? [`${scheme && `${scheme}://`}${hosts![1]}${path}`] : [];
    });
    if (!name.startsWith("report-")) sources.push(...moved);
  }
  // 'strict-dynamic' switches addresses off. Elsewhere a hash would switch 'unsafe-inline' off.
  admit(["script-src-elem", "script-src", "default-src"], (sources) =>
    sources.some((each) => /^'strict-dynamic'$/i.test(each)) ? [prefix, `'${hash}'`] : [prefix],
  );
  // The imports of a worker that is an ES module count as workers.
  admit(["worker-src", "child-src", "script-src", "default-src"], () => [prefix]);
  admit(["connect-src", "default-src"], () => [prefix, prefix.replace(/^http/, "ws")]);
  admit(["trusted-types"], () => trustedNames);
  return [...policy].map(([name, sources]) => [name, ...sources].join(" ")).join("; ");
}

/** A header may hold several policies, separated by commas, and each of them must admit the hook. */
export const admittingHook = (policies: string, sources: HookSources): string =>
  policies
    .split(",")
    .map((policy) => amended(policy, sources))
    .join(", ");
