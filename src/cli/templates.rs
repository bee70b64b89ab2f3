//! `sidecad teach` and `sidecad templates`.

use std::path::PathBuf;

use super::client::{Access, Client};
use super::options::Options;
use super::refusal::{Outcome, Refusal};
use super::values::{self, entity};
use super::{files, print};
use crate::server::proto::{
    DeleteTemplateRequest, ExportTemplateRequest, ImportTemplateRequest, ListTemplatesRequest, PreviewTeachRequest,
    PreviewTeachResponse, Renaming, TeachRequest, Template,
};

#[derive(clap::Args)]
pub struct Teach {
    /// The STEP file that has the example, or the id of a stored model
    file: PathBuf,
    /// The example's faces by their entity numbers, as `inspect --faces` lists them
    #[arg(long, required = true, value_name = "1,2,3", value_delimiter = ',', num_args = 1, value_parser = entity)]
    faces: Vec<u64>,
    /// The body that they are on, where several have such faces
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// The name of the new kind
    #[arg(long)]
    kind: String,
    /// What it is, for people
    #[arg(long, default_value = "")]
    description: String,
    /// Replace a template of this kind
    #[arg(long)]
    replace: bool,
    /// Replace it only if it is still at this revision
    #[arg(long, value_name = "N")]
    if_revision: Option<u64>,
    /// Store nothing, and list what it would rename in this file and in the library
    #[arg(long)]
    dry_run: bool,
}

fn stored(template: Option<&Template>) -> String {
    template
        .map(|template| format!("Stored the template `{}`, of {} faces.", template.kind, template.face_count))
        .unwrap_or_default()
}

/// A line for each occurrence.
fn renamings(PreviewTeachResponse { name, product, renamings, error, .. }: &PreviewTeachResponse) -> String {
    let file = if name.is_empty() { "this file" } else { name };
    let part = if product.is_empty() { file.into() } else { format!("{file} / {product}") };
    let formerly = |it: &Renaming| {
        if it.former_titles.is_empty() { "unexplained faces".into() } else { it.former_titles.join(", ") }
    };
    let findings = if error.is_empty() { renamings.iter().map(formerly).collect() } else { vec![error.clone()] };
    Vec::from_iter(findings.iter().map(|finding| print::printable(&format!("{part}: {finding}")))).join("\n")
}

impl Teach {
    pub async fn run(self, options: &Options) -> Outcome {
        let client = Client::connect(options, Access::Write).await?;
        let Self { file, faces, body, kind, description, replace, if_revision, dry_run } = self;
        let request = TeachRequest {
            model_id: client.model_id(&file).await?,
            faces: values::faces(&faces, body),
            kind,
            description,
            replace,
            revision: if_revision,
        };
        if dry_run {
            let request = PreviewTeachRequest { request: Some(request) };
            let mut parts = client.templates().preview_teach(request).await?.into_inner();
            while let Some(part) = parts.message().await? {
                print::reply(options, &part, |part, _| renamings(part))?;
            }
            return Ok(());
        }
        let reply = client.templates().teach(request).await?;
        print::reply(options, reply.get_ref(), |reply, _| stored(reply.template.as_ref()))
    }
}

#[derive(clap::Subcommand)]
pub enum Templates {
    /// List the taught kinds
    List,
    /// Print a template as a file for `import`
    Export { kind: String },
    /// Store an exported template
    Import {
        file: PathBuf,
        /// Replace a template of this kind
        #[arg(long)]
        replace: bool,
        /// Replace it only if it is still at this revision
        #[arg(long, value_name = "N")]
        if_revision: Option<u64>,
    },
    /// Forget a kind
    Delete { kind: String },
}

impl Templates {
    pub async fn run(self, options: &Options) -> Outcome {
        let access = if let Self::Import { .. } = self { Access::Write } else { Access::Read };
        let mut client = Client::connect(options, access).await?.templates();
        match self {
            Self::List => {
                let reply = client.list_templates(ListTemplatesRequest {}).await?;
                print::reply(options, reply.get_ref(), |reply, _| list(&reply.templates))
            }
            Self::Export { kind } => {
                let reply = client.export_template(ExportTemplateRequest { kind }).await?;
                print::reply(options, reply.get_ref(), |reply, _| reply.json.clone())
            }
            Self::Import { file, replace, if_revision } => {
                let request =
                    ImportTemplateRequest { file: files::load(&file)?.into(), replace, revision: if_revision };
                let reply = client.import_template(request).await;
                let reply = reply.map_err(|status| Refusal::about(file.display(), status.message()))?;
                print::reply(options, reply.get_ref(), |reply, _| stored(reply.template.as_ref()))
            }
            Self::Delete { kind } => {
                let reply = client.delete_template(DeleteTemplateRequest { kind }).await?;
                print::reply(options, reply.get_ref(), |_, _| "Deleted.".into())
            }
        }
    }
}

fn list(templates: &[Template]) -> String {
    let row = |Template { kind, face_count, revision, description, .. }: &Template| {
        [kind.clone(), face_count.to_string(), revision.to_string(), description.clone()]
    };
    print::table(["Kind", "Faces", "Revision", "Description"], templates.iter().map(row))
}
