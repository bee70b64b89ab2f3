//! `sidecad annotate`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use sidecad_annotations::Callout;
use sidecad_base::units::Units;

use super::client::{Access, Client};
use super::options::Options;
use super::print::{self, table};
use super::refusal::{Outcome, Refusal};
use super::values::{self, entity};
use super::{callouts, files};
use crate::server::proto::{
    Annotation, AnnotationSet, ClearAnnotationsRequest, FaceRef, GetAnnotationsRequest, RequirementKind,
    SetAnnotationsRequest, SettleCalloutRequest, face_ref,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Lay tolerances, roughness, threads and material over a model, or show those that it has
    Annotate(Annotate),
}

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("settling").conflicts_with_all(["callouts", "faces", "features", "body", "from", "drawing", "replace", "clear", "revision"])))]
pub struct Annotate {
    /// A STEP file, NUMBER@REVISION, or the id of a stored model
    file: PathBuf,
    /// What to ask, such as H7, -0.01/-0.04, "M6 depth 12", "Ra 1.6", "flatness 0.05", "datum A", "ISO 2768-m" or "material: C45"
    callouts: Vec<String>,
    /// Of these faces, by entity number [default: the whole part]
    #[arg(long, visible_alias = "face", value_name = "N,…", value_delimiter = ',', value_parser = entity)]
    faces: Vec<u64>,
    /// Of these features, by id
    #[arg(long, visible_alias = "feature", value_name = "ID,…", value_delimiter = ',')]
    features: Vec<String>,
    /// Of this body
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// Take annotations from this CSV or JSON file
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Read this drawing, store what it surely asks, and propose the rest
    #[arg(long, value_name = "FILE.pdf")]
    drawing: Option<PathBuf>,
    /// Store an open callout, by its id; where it has several candidates, as ID:1,3
    #[arg(long, value_name = "ID[:N,…]", value_parser = acceptance, group = "settling")]
    accept: Option<SettleCalloutRequest>,
    /// End the warning of an open callout
    #[arg(long, value_name = "ID", group = "settling")]
    dismiss: Option<String>,
    /// Remove the drawing, and the callouts that came from it
    #[arg(long, group = "settling")]
    remove_drawing: bool,
    /// Drop the stored annotations first
    #[arg(long)]
    replace: bool,
    /// Remove the annotations of the faces and features that are named, or else all; or only some kinds of them
    #[arg(long, value_name = "KIND,…", num_args = 0..=1, require_equals = true, value_delimiter = ',', value_parser = kind, conflicts_with_all = ["callouts", "from", "drawing", "replace"])]
    clear: Option<Vec<RequirementKind>>,
    /// Change nothing unless the annotations are still at this revision
    #[arg(long, value_name = "N")]
    revision: Option<u64>,
}

/// The process's arguments, with a minus sign for the hyphen that starts a callout such as `-0.01/-0.04`.
///
/// clap would take the hyphen for a flag's. Told to allow hyphens in callouts, it takes every later flag for a callout.
pub fn with_minus_signs(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<_> = arguments.collect();
    let own = arguments.iter_mut().skip_while(|word| *word != "annotate").take_while(|word| *word != "--");
    for word in own {
        if let Some(figures) = word.to_str().and_then(|word| word.strip_prefix('-'))
            && figures.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.')
        {
            *word = format!("−{figures}").into();
        }
    }
    arguments
}

fn acceptance(text: &str) -> Result<SettleCalloutRequest, String> {
    let (id, numbers) = text.split_once(':').unwrap_or((text, ""));
    let place = |number: &str| number.trim().parse::<u32>().ok()?.checked_sub(1);
    let candidates = numbers.split_terminator(',').map(place).collect::<Option<_>>();
    let candidates = candidates.ok_or("candidates are numbered from 1, as in 5f2c81d09a3e:1,3")?;
    Ok(SettleCalloutRequest { callout_id: id.into(), candidates, ..Default::default() })
}

fn kind(text: &str) -> Result<RequirementKind, String> {
    let name = format!("REQUIREMENT_KIND_{}", text.to_uppercase().replace(['-', ' '], "_"));
    RequirementKind::from_str_name(&name).ok_or_else(|| {
        "write roughness, dimension, tolerance, datum, thread, material, heat-treatment, coating or general-tolerance".into()
    })
}

impl Command {
    pub async fn run(self, options: &Options) -> Outcome {
        let Self::Annotate(command) = self;
        command.run(options).await
    }
}

impl Annotate {
    async fn run(self, options: &Options) -> Outcome {
        self.check_arguments()?;
        let Self { file, callouts, faces, features: feature_ids, body, from, replace, clear, revision, .. } = self;
        let is_setting = !callouts.is_empty() || from.is_some() || self.drawing.is_some();
        let (drawing_name, drawing) = files::load_drawing(self.drawing.as_deref())?;
        let dismissal =
            self.dismiss.map(|callout_id| SettleCalloutRequest { callout_id, dismiss: true, ..Default::default() });
        let listed = from.as_deref().map(files::load).transpose()?.unwrap_or_default();
        let client = Client::connect(options, if is_setting { Access::KeepUploads } else { Access::Read }).await?;
        let model_id = client.model_id(&file).await?;
        let faces = values::faces(&faces, body);
        let source = from.as_ref().unwrap_or(&file);
        if let Some(request) = self.accept.or(dismissal) {
            let reply =
                client.annotations().settle_callout(SettleCalloutRequest { model_id, ..request }).await?.into_inner();
            show(options, &reply, reply.set.as_ref(), source)
        } else if clear.is_some() || self.remove_drawing {
            let kinds = clear.into_iter().flatten().map(Into::into).collect();
            let request = ClearAnnotationsRequest {
                model_id,
                faces,
                feature_ids,
                kinds,
                revision,
                drawing: self.remove_drawing,
                ..Default::default()
            };
            let reply = client.annotations().clear_annotations(request).await?.into_inner();
            show(options, &reply, reply.set.as_ref(), source)
        } else if is_setting {
            let mut annotations = Vec::new();
            if !callouts.is_empty() {
                annotations.push(Annotation { faces, feature_ids, body, callouts, ..Annotation::default() });
            }
            let request = SetAnnotationsRequest {
                model_id,
                annotations,
                file: listed.into(),
                replace,
                revision,
                drawing,
                drawing_name,
                drawing_body: body,
            };
            let reply = client.annotations().set_annotations(request).await?.into_inner();
            show(options, &reply, reply.set.as_ref(), source)
        } else {
            let reply = client.annotations().get_annotations(GetAnnotationsRequest { model_id }).await?.into_inner();
            show(options, &reply, reply.set.as_ref(), source)
        }
    }

    /// Refuses the slips that would otherwise do nothing, or clear more than was meant.
    fn check_arguments(&self) -> Outcome {
        let names_faces = !self.faces.is_empty() || !self.features.is_empty();
        if self.clear.is_some() && self.body.is_some() && !names_faces {
            return Err(Refusal("with --clear, --body only tells faces apart; name them too".into()));
        }
        let needs_callout =
            names_faces || self.drawing.is_none() && (self.body.is_some() || self.replace && self.from.is_none());
        if self.clear.is_none() && self.callouts.is_empty() && needs_callout {
            return Err(Refusal("say what to ask, such as H7 or \"Ra 1.6\"".into()));
        }
        let is_file = |text: &&String| Callout::read(text, None).is_err() && Path::new(text).is_file();
        if let Some(name) = self.callouts.iter().find(is_file) {
            let cause = "this is no callout; to read a file, put --from or --drawing before it";
            return Err(Refusal::about(name, cause));
        }
        Ok(())
    }
}

/// Prints a reply by the set that is in it. Its warnings are about `source`.
fn show(options: &Options, reply: &impl prost::Name, set: Option<&AnnotationSet>, source: &Path) -> Outcome {
    if let Some(set) = set {
        print::warn(source, &set.diagnostics);
    }
    print::reply(options, reply, |_, units| {
        let sections =
            set.into_iter().flat_map(|set| [describe(set, units)].into_iter().chain(callouts::describe(set)));
        Vec::from_iter(sections).join("\n\n")
    })
}

fn describe(set: &AnnotationSet, units: Units) -> String {
    if set.annotations.is_empty() {
        return "No annotations.".into();
    }
    let row = |annotation: &Annotation| {
        let id = |face: &FaceRef| if let Some(face_ref::Name::Id(id)) = face.name { Some(id) } else { None };
        let on = match (annotation.faces.iter().filter_map(id).collect::<Vec<_>>(), annotation.body) {
            (faces, _) if !faces.is_empty() => print::faces(&faces, 6),
            (_, Some(body)) => format!("body {body}"),
            (_, None) => "the part".into(),
        };
        let text =
            |text: &String| Callout::read(text, None).map_or_else(|_| text.clone(), |callout| callout.text(units));
        [on, annotation.texts.iter().map(text).collect::<Vec<_>>().join("; ")]
    };
    format!("{}\nRevision {}", table(["On", "Asked"], set.annotations.iter().map(row)), set.revision)
}
