import { useMutation } from "@tanstack/react-query";
import { call, type Sparse } from "../../api/gateway";
import { useCall } from "../../api/hooks";
import type { FaceRef } from "../../api/protocol";
import { Link } from "../../place";
import { Field, submitted } from "../../ui/controls";
import { Progress } from "../../ui/Progress";
import { Rows } from "../../ui/Rows";
import { capital, counted, joined, plain } from "../../words";

export function Teach({ model, faces }: { model: string; faces: Sparse<FaceRef>[] }) {
  const templates = useCall("TemplateService/ListTemplates", {}).data?.templates ?? [];
  const teaching = useMutation({
    mutationFn: ({ kind, description }: { kind?: string; description?: string }) =>
      call("TemplateService/Teach", { modelId: model, faces, kind, description }),
  });
  const forgetting = useMutation({ mutationFn: (kind: string) => call("TemplateService/DeleteTemplate", { kind }) });
  const taught = templates.find(({ kind }) => kind === teaching.data?.template?.kind);
  return (
    <details className="fold">
      <summary>Teach it as a feature</summary>
      <form onSubmit={submitted(teaching.mutate)}>
        <div className="fields">
          <Field label="Name">
            <input name="kind" required placeholder="cable pocket" />
          </Field>
          <Field label="Description">
            <input name="description" />
          </Field>
          <button type="submit" className="primary" disabled={faces.length === 0}>
            Teach
          </button>
        </div>
      </form>
      <Progress of={teaching} doing="Teaching" />
      <Progress of={forgetting} doing="Removing" />
      {taught && (
        <p className="notice" role="status">
          Every part in this project is now searched for “{plain(taught.kind)}”.{" "}
          <Link to={{ view: "features", model }}>See this part's features</Link>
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
              onClick={() =>
                confirm(`Remove “${plain(kind)}” for everyone in this project?`) && forgetting.mutate(kind)
              }
            >
              Remove
            </button>
          </div>
        )}
      </Rows>
    </details>
  );
}
