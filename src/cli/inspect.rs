//! `sidecad inspect`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use sidecad_base::units::{Units, number};

use super::client::{Access, Client};
use super::options::Options;
use super::print::{self, enum_words, table};
use super::refusal::Outcome;
use crate::server::proto::{Body, Convexity, Face, InspectRequest, InspectResponse, Part, Pmi, PmiContent};

#[derive(clap::Args)]
pub struct Inspect {
    /// A STEP file, NUMBER@REVISION, or the id of a stored model
    file: PathBuf,
    /// Only this body
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// List every face
    #[arg(long)]
    faces: bool,
    /// List the file's tolerances, dimensions, datums and surface texture
    #[arg(long)]
    pmi: bool,
}

impl Inspect {
    pub async fn run(self, options: &Options) -> Outcome {
        let client = Client::connect(options, Access::Read).await?;
        let request =
            InspectRequest { model_id: client.model_id(&self.file).await?, body: self.body, parts_only: false };
        let reply = client.models().inspect(request).await?.into_inner();
        print::warn(&self.file, &reply.diagnostics);
        print::reply(options, &reply, |reply, units| {
            let mut tables = vec![summary(reply), body_table(reply, units)];
            if self.faces {
                tables.push(face_table(reply, units));
            }
            if self.pmi {
                tables.extend(reply.pmi.as_ref().and_then(|pmi| pmi_table(pmi, options.inches)));
            }
            tables.join("\n")
        })
    }
}

/// Such as `3 cylinder, 6 plane`.
fn tally(words: impl Iterator<Item = String>) -> String {
    let mut counts = BTreeMap::<_, usize>::new();
    for word in words {
        *counts.entry(word).or_default() += 1;
    }
    counts.iter().map(|(word, count)| format!("{count} {word}")).collect::<Vec<_>>().join(", ")
}

fn summary(reply: &InspectResponse) -> String {
    let surfaces = tally(reply.faces.iter().map(surface_word));
    let edges = tally(reply.edges.iter().map(|edge| match edge.convexity() {
        Convexity::Unspecified => "free".into(),
        known => enum_words(known.as_str_name(), "CONVEXITY_"),
    }));
    let source = [&*reply.cad_system, &reply.schema].into_iter().filter(|name| !name.is_empty());
    format!(
        "Model   {}\nSource  {}\nFaces   {} in {} logical faces: {surfaces}\nEdges   {}: {edges}\n",
        reply.model_id,
        print::printable(&Vec::from_iter(source).join("; ")),
        reply.faces.len(),
        reply.logical_faces.len(),
        reply.edges.len(),
    ) + &reply.pmi.iter().map(pmi_summary).collect::<String>()
}

fn pmi_summary(pmi: &Pmi) -> String {
    let counts = [
        (pmi.tolerances.len(), "tolerance"),
        (pmi.dimensions.len(), "dimension"),
        (pmi.datums.len(), "datum"),
        (pmi.textures.len(), "surface texture"),
    ];
    let counts = counts.into_iter().filter(|&(count, _)| count > 0);
    let counts: Vec<_> = counts.map(|(count, name)| print::counted(count, name)).collect();
    let content = match pmi.content() {
        PmiContent::Semantic => counts.join(", "),
        PmiContent::Graphical => "only graphical, which cannot be read; export AP242 with semantic PMI".into(),
        PmiContent::None | PmiContent::Unspecified => "none".into(),
    };
    let materials: BTreeSet<_> = pmi.materials.iter().map(|material| print::printable(&material.name)).collect();
    let materials = (!materials.is_empty()).then(|| format!("Made of {}\n", Vec::from_iter(materials).join("; ")));
    format!("PMI     {content}\n{}", materials.unwrap_or_default())
}

/// None where the file has nothing to list.
fn pmi_table(pmi: &Pmi, inches: bool) -> Option<String> {
    let row = |id: u64, text: String, faces: &[u64], edges: &[u64], all_over: bool| {
        let on = match (faces, edges) {
            _ if all_over => "the part".into(),
            ([], []) => "no face".into(),
            ([], edges) => format!("edges {}", print::faces(edges, 6)),
            (faces, _) => print::faces(faces, 6),
        };
        [format!("#{id}"), text, on]
    };
    let datums = pmi.datums.iter().map(|datum| {
        let targets: String =
            datum.targets.iter().map(|target| format!(", {} {}", target.shape, target.label)).collect();
        row(datum.id, format!("datum {}{targets}", datum.label), &datum.faces, &[], false)
    });
    let text = |metric: &String, imperial: &String| if inches { imperial } else { metric }.clone();
    let dimensions = pmi.dimensions.iter().map(|dimension| {
        row(dimension.id, text(&dimension.text, &dimension.inch_text), &dimension.faces, &dimension.edges, false)
    });
    let tolerances = pmi.tolerances.iter().map(|tolerance| {
        let text = text(&tolerance.text, &tolerance.inch_text);
        row(tolerance.id, text, &tolerance.faces, &tolerance.edges, tolerance.all_over)
    });
    let textures = pmi.textures.iter().map(|texture| {
        let text = format!("{} {} µm", texture.parameter, number(texture.value, 4));
        row(texture.id, text, &texture.faces, &[], texture.all_over)
    });
    let rows: Vec<_> = datums.chain(dimensions).chain(tolerances).chain(textures).collect();
    (!rows.is_empty()).then(|| table(["Entity", "Asked", "On"], rows))
}

fn surface_word(face: &Face) -> String {
    enum_words(face.surface.unwrap_or_default().r#type().as_str_name(), "SURFACE_TYPE_")
}

fn body_table(reply: &InspectResponse, units: Units) -> String {
    let parts: BTreeMap<_, _> =
        reply.parts.iter().flat_map(|part| part.bodies.iter().map(move |&body| (body, part))).collect();
    let row = |body: &Body, part: &Part| {
        let bounds = body.bounds.unwrap_or_default();
        let (min, max) = (bounds.min.unwrap_or_default(), bounds.max.unwrap_or_default());
        [
            body.index.to_string(),
            part.name.clone(),
            part.instances.len().to_string(),
            units.size([max.x - min.x, max.y - min.y, max.z - min.z]),
            units.power(body.area, 2),
            body.volume.map_or("open".into(), |volume| units.power(volume, 3)),
            units.point(body.centroid.unwrap_or_default()),
        ]
    };
    let unit = units.name;
    let header = [
        "Body",
        "Part",
        "Instances",
        &format!("Size {unit}"),
        &format!("Area {unit}²"),
        &format!("Volume {unit}³"),
        "Centroid",
    ];
    table(header, reply.bodies.iter().filter_map(|body| Some(row(body, parts.get(&body.index)?))))
}

fn face_table(reply: &InspectResponse, units: Units) -> String {
    let row = |face: &Face| {
        [
            format!("#{}", face.id),
            face.body.to_string(),
            face.index.to_string(),
            surface_word(face),
            face.surface.and_then(|surface| surface.radius).map(|radius| units.length(radius)).unwrap_or_default(),
            units.power(face.area, 2),
            face.point.map(|point| units.point(point)).unwrap_or_default(),
        ]
    };
    table(
        ["Face", "Body", "Index", "Surface", "Radius", &format!("Area {}²", units.name), "Point inside"],
        reply.faces.iter().map(row),
    )
}
