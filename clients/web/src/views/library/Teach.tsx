import { useState } from "react";
import { call, type Request, type Sparse } from "../../api/gateway";
import { useAction, useCall, useStream } from "../../api/hooks";
import type { FaceRef, PreviewTeachResponse } from "../../api/protocol";
import { placeOf, type Subject } from "../../part";
import { Link } from "../../place";
import { Field, submitted } from "../../ui/controls";
import { Progress } from "../../ui/Progress";
import { Rows } from "../../ui/Rows";
import { capital, counted, identifier, joined, plain, stem } from "../../words";

export function Teach({ subject, faces }: { subject: Subject; faces: Sparse<FaceRef>[] }) {
  const templates = useCall("TemplateService/ListTemplates", {}).data?.templates ?? [];
  // It stays only while the name and the faces do, so what is taught is what was previewed.
  const [proposal, propose] = useState<Request<"TemplateService/Teach">>();
  const request = JSON.stringify(proposal?.faces) === JSON.stringify(faces) ? proposal : undefined;
  const offer = ({ kind = "", description }: Record<string, string | undefined>) => {
    const revision = templates.find((template) => template.kind === identifier(kind))?.revision;
    propose({ modelId: subject.model, faces, kind, description, revision });
  };
  const preview = useStream("TemplateService/PreviewTeach", request && { request });
  const teaching = useAction(async (taught: Request<"TemplateService/Teach">) => {
    const reply = await call("TemplateService/Teach", taught);
    propose(undefined);
    return reply;
  });
  const forgetting = useAction((kind: string) => call("TemplateService/DeleteTemplate", { kind }));
  const taught = templates.find(({ kind }) => kind === teaching.data?.template?.kind);
  return (
    <details className="fold">
      <summary>Teach it as a feature</summary>
      <form onChange={() => propose(undefined)} onSubmit={submitted(offer)}>
        <div className="fields">
          <Field label="Name">
            <input name="kind" required placeholder="cable pocket" />
          </Field>
          <Field label="Description">
            <input name="description" />
          </Field>
          <button type="submit" disabled={faces.length === 0}>
            Preview
          </button>
        </div>
      </form>
      <Progress of={preview} doing="Searching the library for it" />
      {request && preview.data && !preview.error && (
        <>
          <button type="button" className="primary" disabled={teaching.isPending} onClick={() => teaching.run(request)}>
            {request.revision ? `Teach, in place of the present “${request.kind}”` : "Teach"}
          </button>
          <Renamed parts={preview.data} subject={subject} isWhole={!preview.isFetching} />
        </>
      )}
      <Progress of={teaching} doing="Teaching" />
      <Progress of={forgetting} doing="Removing" />
      {taught && (
        <p className="notice" role="status">
          Every part in this project is now searched for “{plain(taught.kind)}”.{" "}
          <Link to={{ view: "features", ...placeOf(subject) }}>See this part's features</Link>
        </p>
      )}
      <Rows of={templates}>
        {({ kind, description, faceCount }) => (
          <div className="row">
            <span className="words">
              <span className="title">{capital(plain(kind))}</span>
              <span className="detail">{joined([counted(faceCount, "face"), description])}</span>
            </span>
            <button
              type="button"
              onClick={() => confirm(`Remove “${plain(kind)}” for everyone in this project?`) && forgetting.run(kind)}
            >
              Remove
            </button>
          </div>
        )}
      </Rows>
    </details>
  );
}

function Renamed({ parts, subject, isWhole }: { parts: PreviewTeachResponse[]; subject: Subject; isWhole: boolean }) {
  const hits = parts.filter(({ error }) => !error);
  const count = hits.reduce((sum, { renamings }) => sum + renamings.length, 0);
  const formerly = ({ renamings }: PreviewTeachResponse) =>
    [...Map.groupBy(renamings, ({ formerTitles }) => formerTitles.join(" and ") || "unexplained faces")]
      .map(([titles, { length }]) => `${length} × ${titles}`)
      .join("; ");
  return (
    <>
      <h2>{`It would rename ${counted(count, "place")} in ${counted(hits.length, "part")}${isWhole ? "" : " so far"}`}</h2>
      <p className="detail">A kind matches at any size, and takes its faces from the features that have them today:</p>
      <Rows of={parts} first={10}>
        {(part) => (
          <div className="row">
            <span className="words">
              <span className="title">{joined([part.product, stem(part.name || subject.name)], ", in ")}</span>
              <span className="detail">{part.error ? `Not searched: ${part.error}` : formerly(part)}</span>
            </span>
          </div>
        )}
      </Rows>
    </>
  );
}
