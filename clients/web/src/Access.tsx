import { call, codeOf } from "./api/gateway";
import { replies, useAction, useCall } from "./api/hooks";
import type { GetCallerResponse } from "./api/protocol";
import { isRemembered, keepToken, token } from "./api/token";
import { isSending } from "./intake/batches";
import { forgetAll } from "./kept";
import { go, useProject } from "./place";
import { Field, submitted } from "./ui/controls";
import { Busy, Failure } from "./ui/Progress";
import { plain } from "./words";

const mayRead = ({ grants }: GetCallerResponse, project: string): boolean =>
  grants.some((grant) => [project, "*"].includes(grant.project));

/** What the last token could see must not stay on the screen. */
function startAfresh(): void {
  replies.resetQueries();
  document.getElementById("access")?.hidePopover();
}

/** The project and the token. */
export function Access() {
  const project = useProject();
  const calling = useCall("AccessService/GetCaller", {});
  const caller = calling.error ? undefined : calling.data;
  const signingIn = useAction(
    async ({ project: typed = "", token: given = "", remember }: Record<string, string | undefined>) => {
      const asked = { project: typed.toLowerCase() || project, token: given };
      const known = await call("AccessService/GetCaller", {}, undefined, asked);
      const own = mayRead(known, asked.project) ? asked.project : given !== token() && known.grants[0]?.project;
      if (!own) throw new Error(`this token does not open the project “${asked.project}”`);
      // A name that no project can have is refused here, while the form is still open.
      await call("ModelService/ListModels", { pageSize: 1 }, undefined, { ...asked, project: own });
      keepToken(given, !!remember);
      if (own !== project) go({ project: own });
      startAfresh();
    },
    { reads: true },
  );
  const signOut = () => {
    const unsent = isSending() ? "Some files are not sent yet, and will not be. " : "";
    if (!confirm(`${unsent}Signing out forgets this tab's unsaved queries and edits of plans. Sign out?`)) return;
    keepToken("", false);
    go({ project: undefined });
    forgetAll();
    signingIn.reset();
    startAfresh();
  };
  const roles = caller?.grants.map(
    (grant) => `${plain(grant.role, "ACCESS_ROLE_")} in ${grant.project.replace("*", "every project")}`,
  );
  return (
    <>
      <button type="button" popoverTarget="access">
        {codeOf(calling.error) === "UNAUTHENTICATED" ? "Sign in" : `Project: ${project}`}
      </button>
      <form id="access" popover="auto" className="card" key={project + token()} onSubmit={submitted(signingIn.run)}>
        <Field label="Token">
          <input name="token" type="password" autoComplete="off" pattern="\s*[!-~]*\s*" defaultValue={token()} />
        </Field>
        <label className="check">
          <input name="remember" type="checkbox" defaultChecked={isRemembered()} />
          Remember it in this browser
        </label>
        <Field label="Project">
          <input name="project" list="projects" placeholder="the token's" defaultValue={caller && project} />
        </Field>
        <datalist id="projects">
          {caller?.projects.map(({ name }) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        <p className="detail">
          {!caller && "Ask this server's administrator for a token."}
          {caller &&
            (caller.accessControl
              ? `You are ${caller.name.replace(/^token:.*\/|^oidc:/, "")}, and may ${roles?.join(", ")}.`
              : "This server needs no token.")}
        </p>
        {signingIn.isPending && <Busy>Signing in</Busy>}
        {signingIn.error && <Failure error={new Error(signingIn.error.message)} />}
        <div className="actions">
          <button type="submit" className="primary">
            Apply
          </button>
          <button type="button" popoverTarget="access" popoverTargetAction="hide">
            Cancel
          </button>
          {token() && (
            <button type="button" onClick={signOut}>
              Sign out
            </button>
          )}
        </div>
      </form>
    </>
  );
}
