//! `sidecad search` and `sidecad match`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use sidecad_base::units::number;

use super::filter::Filter;
use super::index::{connect_refreshed, warn_of_outdated};
use super::wording::{percent, title};
use crate::cli::client::{Access, Client};
use crate::cli::options::Options;
use crate::cli::print;
use crate::cli::print::counted;
use crate::cli::refusal::Outcome;
use crate::cli::values::{self, entity};
use crate::server::proto::{
    Congruence, IndexedFeature, MatchRegionRequest, PartMatch, RegionMatch, RegionWeights, SearchPartsRequest,
};

#[derive(clap::Args)]
pub struct Search {
    /// A STEP file, NUMBER@REVISION, or the id of a stored model
    file: PathBuf,
    /// The body to search for [default: the one with the most faces]
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// How many parts to list
    #[arg(long, default_value_t = 10, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000))]
    limit: u32,
    /// Compare proportions instead of sizes
    #[arg(long)]
    ignore_scale: bool,
    /// Rank every part instead of the index's candidates
    #[arg(long)]
    exhaustive: bool,
    #[command(flatten)]
    filter: Filter,
}

impl Search {
    pub async fn run(self, options: &Options) -> Outcome {
        let client = connect_refreshed(options).await?;
        let Self { file, body, limit, ignore_scale, exhaustive, filter } = self;
        let model_id = client.model_id(&file).await?;
        let request =
            SearchPartsRequest { model_id, body, limit, filter: Some(filter.into()), ignore_scale, exhaustive };
        let reply = client.library().search_parts(request).await?.into_inner();
        print::warn(&file, &reply.diagnostics);
        warn_of_outdated(reply.outdated_parts);
        print::reply(options, &reply, |reply, _| {
            if reply.matches.is_empty() {
                return "The library has no part to compare with; `sidecad add` puts parts in.".into();
            }
            let row = |found: &PartMatch| {
                let part = found.part.clone().unwrap_or_default();
                [percent(found.similarity), title(&part), part.design_revision, reason(found)]
            };
            print::table(["Similarity", "Part", "Revision", "Why"], reply.matches.iter().map(row))
        })
    }
}

fn reason(found: &PartMatch) -> String {
    /// A scale that is nearer to 1 than this is not worth a remark, which gives three decimals.
    const SAME_SCALE: f64 = 1e-3;
    let mut reasons = match found.congruence() {
        Congruence::ExactCopy => vec!["exact copy".into()],
        Congruence::MirrorImage => vec!["mirror image".into()],
        Congruence::Different | Congruence::Unspecified => differences(found),
    };
    if (found.scale - 1.0).abs() > SAME_SCALE {
        reasons.push(format!("{} times the size", number(found.scale, 3)));
    }
    reasons.join("; ")
}

fn differences(found: &PartMatch) -> Vec<String> {
    if found.feature_similarity.is_none() {
        return vec![format!("{} of faces shared", percent(found.face_similarity))];
    }
    let mut phrases = vec![format!("{} in common", counted(found.common_features.len(), "feature"))];
    for (verb, features) in [("lacks", &found.missing_features), ("adds", &found.extra_features)] {
        if !features.is_empty() {
            phrases.push(format!("{verb} {}", tally(features)));
        }
    }
    phrases
}

/// The commonest kinds, such as `4 × through hole, 1 × pocket`.
fn tally(features: &[IndexedFeature]) -> String {
    const MOST_KINDS: usize = 3;
    let mut counts = BTreeMap::<&str, usize>::new();
    for feature in features {
        // An older daemon sends no title.
        let title = if feature.kind_title.is_empty() { &feature.kind } else { &feature.kind_title };
        *counts.entry(title).or_default() += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let named = counts.iter().take(MOST_KINDS).map(|(title, count)| format!("{count} × {title}"));
    let mut phrases: Vec<_> = named.collect();
    let rest: usize = counts.iter().skip(MOST_KINDS).map(|(_, count)| count).sum();
    if rest > 0 {
        phrases.push(format!("{rest} more"));
    }
    phrases.join(", ")
}

#[derive(clap::Args)]
pub struct Match {
    /// The STEP file that has the region, or the id of a stored model
    source: PathBuf,
    /// The file or model to look in, which may be the same [default: the whole library]
    #[arg(conflicts_with = "Filter")]
    target: Option<PathBuf>,
    /// The region's faces by their entity numbers, as `inspect --faces` lists them
    #[arg(long, required = true, value_name = "1,2,3", value_delimiter = ',', num_args = 1, value_parser = entity)]
    faces: Vec<u64>,
    /// The body that they are on, where several have such faces
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// What shape, roughness, size tolerance and geometric tolerances count for [default: 0.7,0.1,0.1,0.1]
    #[arg(long, value_name = "A,B,C,D", value_parser = weights)]
    weights: Option<RegionWeights>,
    /// The least similarity of shape, up to 1 [default: 0.5]
    #[arg(long, value_name = "SHARE")]
    min_shape: Option<f64>,
    /// How many occurrences to list [default: all in one file, 100 across the library]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    limit: Option<u32>,
    #[command(flatten)]
    filter: Filter,
}

fn weights(text: &str) -> Result<RegionWeights, &'static str> {
    match text.split(',').map(|weight| weight.trim().parse()).collect::<Result<Vec<_>, _>>().as_deref() {
        Ok(&[shape, roughness, dimensional_tolerance, geometric_tolerance]) => {
            Ok(RegionWeights { shape, roughness, dimensional_tolerance, geometric_tolerance })
        }
        _ => Err("write four numbers, such as 1,0,0,0"),
    }
}

impl Match {
    pub async fn run(self, options: &Options) -> Outcome {
        let Self { source, target, faces, body, weights, min_shape, limit, filter } = self;
        let client = match target {
            Some(_) => Client::connect(options, Access::Read).await?,
            None => connect_refreshed(options).await?,
        };
        let request = MatchRegionRequest {
            model_id: client.model_id(&source).await?,
            faces: values::faces(&faces, body),
            target_model_id: if let Some(target) = &target { client.model_id(target).await? } else { String::new() },
            filter: Some(filter.into()),
            weights,
            min_shape_similarity: min_shape,
            limit: limit.unwrap_or_default(),
        };
        let reply = client.library().match_region(request).await?.into_inner();
        print::warn(&source, &reply.diagnostics);
        warn_of_outdated(reply.outdated_parts);
        print::reply(options, &reply, |reply, _| {
            if reply.matches.is_empty() {
                return "The region does not occur.".into();
            }
            let row = |found: &RegionMatch| {
                let mut faces: Vec<_> = found.pairs.iter().map(|pair| pair.target).collect();
                faces.sort_unstable();
                faces.dedup();
                let place = found.part.as_ref().map_or_else(|| format!("body {}", found.body), title);
                [percent(found.similarity), percent(found.shape_similarity), place, print::faces(&faces, 8)]
            };
            let more = if reply.truncated { "There may be more; raise --limit." } else { "" };
            print::table(["Similarity", "Shape", "In", "Faces"], reply.matches.iter().map(row)) + more
        })
    }
}
