import { Refusal } from "./api/gateway";
import { replies, useCall } from "./api/hooks";
import { isRemembered, keepToken, token } from "./api/token";
import { go, usePlace } from "./place";
import { Field, submitted } from "./ui/controls";
import { plain } from "./words";

/** The project and the token. */
export function Access() {
  const { project = "default" } = usePlace();
  const { data: caller, error } = useCall("AccessService/GetCaller", {});
  const roles = caller?.grants.map(
    (grant) => `${plain(grant.role, "ACCESS_ROLE_")} in ${grant.project.replace("*", "every project")}`,
  );
  const apply = (fields: Record<string, string | undefined>) => {
    keepToken(fields.token ?? "", !!fields.remember);
    if (fields.project !== project) go({ project: fields.project });
    // What the last token could see must not stay on the screen.
    replies.resetQueries();
    document.getElementById("access")?.hidePopover();
  };
  const refused = error instanceof Refusal && error.code === "UNAUTHENTICATED";
  return (
    <>
      <button type="button" popoverTarget="access">
        {refused ? "Sign in" : `Project: ${project}`}
      </button>
      <form id="access" popover="auto" className="card" key={project} onSubmit={submitted(apply)}>
        <Field label="Project">
          <input name="project" list="projects" required defaultValue={project} />
        </Field>
        <datalist id="projects">
          {caller?.projects.map(({ name }) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        <Field label="Token">
          <input name="token" type="password" autoComplete="off" pattern="\s*[!-~]*\s*" defaultValue={token()} />
        </Field>
        <label className="check">
          <input name="remember" type="checkbox" defaultChecked={isRemembered()} />
          Remember it in this browser
        </label>
        <p className="detail">
          {!caller && "An administrator makes tokens with “sidecad token create”."}
          {caller &&
            (caller.accessControl
              ? `You are ${caller.name}, and may ${roles?.join(", ")}.`
              : "This daemon needs no token.")}
        </p>
        <button type="submit" className="primary">
          Apply
        </button>
      </form>
    </>
  );
}
