//! From a drawing's pages and a body to a reading.

use std::sync::LazyLock;

use kurbo::Rect;
use regex_lite::Regex;
use sidecad_annotations::{Binder, Callout, Features, Topic};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::model::Model;
use sidecad_features::Recognition;
use sidecad_space::Workpiece;

use crate::callouts::{self, Place};
use crate::model::{Sites, View, find_views};
use crate::page::Page;
use crate::paper::Paper;
use crate::reading::{Item, Reading, Target, Verdict};
use crate::tie::{Scene, Tie};
use crate::title::{self, Statement};
use crate::words::pattern;

/// The body that a drawing is of.
pub struct Part<'a> {
    pub model: &'a Model,
    pub body: usize,
    pub features: &'a Recognition,
}

/// Callouts beyond this many are not read, and a warning says so.
const MOST_CALLOUTS: usize = 2000;
const INCH: f64 = 25.4;

/// With no part, only the number and the revision are read. `is_material` tells a material's name from other words.
pub fn read(
    pages: Vec<Page>,
    part: Option<Part>,
    is_material: &dyn Fn(&str) -> bool,
    cancel: &Cancel,
) -> Result<Reading, Cancelled> {
    let sizes = pages.iter().map(|page| [page.size.width, page.size.height]).collect();
    let papers = pages.into_iter().map(|page| Paper::new(page, cancel)).collect::<Result<Vec<_>, _>>()?;
    let sites =
        part.as_ref().map(|it| Sites::new(Workpiece::new(&it.model.bodies[it.body], cancel), it.features, cancel));
    let sites = sites.transpose()?;
    let figures = Vec::from_iter(papers.iter().flat_map(callouts::figures));
    let unit = sites.as_ref().map_or(1.0, |sites| unit(&papers, &figures, sites));
    let title = title::read(&papers, is_material, unit, cancel)?;
    let mut reading = Reading { number: title.number, revision: title.revision, pages: sizes, ..Reading::default() };
    let (Some(part), Some(sites)) = (part, sites) else {
        reading.warnings.push("the model has several parts, so only the drawing's number and revision are read".into());
        return Ok(reading);
    };
    reading.body = Some(part.body);

    let mut found = Vec::new();
    for (page, paper) in papers.iter().enumerate() {
        let is_taken = |line: Rect| title.taken.iter().any(|it| it.page == page && it.bounds.contains(line.center()));
        found.extend(callouts::find(paper, page, unit, is_taken, cancel)?);
    }
    if found.len() > MOST_CALLOUTS {
        reading.warnings.push(format!("only the first {MOST_CALLOUTS} of its {} callouts are read", found.len()));
        found.truncate(MOST_CALLOUTS);
    }
    let views = find_views(&papers, &sites, cancel)?;
    let ties = Scene { papers: &papers, sites: &sites, views: &views, cancel }.tie(&found)?;

    for Statement { place, callout, doubt } in title.statements {
        let tie = match (callout, doubt) {
            (Ok(callout), None) => Tie::sure(callout, Target::default()),
            (Ok(callout), Some(doubt)) => Tie::open(Some(callout), Verdict::Proposed, vec![Target::default()], doubt),
            (Err(cause), _) => Tie::open(None, Verdict::Unread, Vec::new(), cause),
        };
        reading.items.push(item(&place, tie, &papers));
    }
    for (found, ties) in found.iter().zip(ties) {
        reading.items.extend(ties.into_iter().map(|tie| item(&found.place, tie, &papers)));
    }
    if !shows_part(&views, &figures, unit, &sites) {
        reading
            .warnings
            .push("neither a view nor the overall sizes match the model; it may be another part's drawing".into());
        for item in reading.items.iter_mut().filter(|item| item.verdict == Verdict::Sure) {
            (item.verdict, item.remark) = (Verdict::Proposed, "the drawing may be another part's".into());
        }
    }
    check_against_model(&mut reading.items, &part, cancel)?;
    Ok(reading)
}

fn item(place: &Place, Tie { callout, verdict, targets, wanted, remark }: Tie, papers: &[Paper]) -> Item {
    let Rect { x0, y0, x1, y1 } = papers[place.page].to_picture.transform_rect_bbox(place.bounds);
    Item {
        page: place.page,
        bounds: [x0, y0, x1, y1].map(|it| (it * 100.0).round() / 100.0),
        words: place.words.replace(char::REPLACEMENT_CHARACTER, "□"),
        callout: callout.map(|callout| (callout.topic(), callout.value())),
        verdict,
        targets,
        wanted,
        remark,
    }
}

fn is_among(figures: &[f64], unit: f64, size: f64) -> bool {
    figures.iter().any(|figure| (figure * unit - size).abs() < 0.06 + 0.002 * size)
}

/// The millimetres in the unit in which more of the part's sizes are found among the figures, or else that a note names.
fn unit(papers: &[Paper], figures: &[f64], sites: &Sites) -> f64 {
    static INCHES: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?i)\bin inches|\bunits?:? in(?:ch|ches)?\b|^inch(?:es)?$"));
    let mut sizes = Vec::from_iter(sites.overall_sizes().chain(sites.rounds.iter().map(|round| round.diameter)));
    sizes.sort_by(f64::total_cmp);
    sizes.dedup_by(|a, b| *a - *b < 0.01);
    let [in_millimetres, in_inches] =
        [1.0, INCH].map(|unit| sizes.iter().filter(|&&size| is_among(figures, unit, size)).count());
    let is_noted = papers.iter().flat_map(|paper| &paper.lines).any(|line| INCHES.is_match(&line.words));
    if in_inches + usize::from(is_noted) > in_millimetres { INCH } else { 1.0 }
}

fn shows_part(views: &[Vec<Vec<View>>], figures: &[f64], unit: f64, sites: &Sites) -> bool {
    let overall = sites.overall_sizes().filter(|&size| is_among(figures, unit, size)).count();
    let has_view = views.iter().flatten().flatten().any(|view| view.is_more_than_a_box);
    has_view || overall >= 2
}

/// What is sure must go on the model as a typed annotation would, and all of it together.
fn check_against_model(items: &mut [Item], part: &Part, cancel: &Cancel) -> Result<(), Cancelled> {
    let features = Features::new();
    let mut holders = foldhash::HashMap::<_, Vec<usize>>::default();
    for (index, item) in items.iter_mut().enumerate().filter(|(_, item)| item.verdict == Verdict::Sure) {
        cancel.check()?;
        let annotation = item.annotation(&item.targets[0], Some(part.body));
        if let Err(error) = Binder::new(part.model, &features, cancel).add(&annotation) {
            (item.verdict, item.remark) = (Verdict::Contradicts, error.fault.to_string());
        } else if let Some((topic, _)) = item.callout {
            let faces = &item.targets[0].faces;
            for face in faces.iter().copied().map(Some).chain(faces.is_empty().then_some(None)) {
                holders.entry((face, topic)).or_default().push(index);
            }
        }
    }
    let mut shared = Vec::from_iter(holders.into_values());
    shared.sort();
    shared.dedup();
    for mut rivals in shared {
        rivals.retain(|&index| items[index].verdict == Verdict::Sure);
        yield_to_one(items, &rivals);
    }
    Ok(())
}

/// Settles between callouts of one kind that are on one face, since it can store only one.
fn yield_to_one(items: &mut [Item], rivals: &[usize]) {
    let callouts = Vec::from_iter(rivals.iter().filter_map(|&index| Some((index, items[index].callout()?))));
    let Some((_, first)) = callouts.first() else { return };
    // A face may be the end of several lengths, and then the finest says how it is made.
    let grade = |callout: &Callout| if let Callout::Dimension(it) = callout { it.grade() } else { None };
    let is_of_lengths = first.topic() == Topic::Dimension
        && items[rivals[0]].targets[0].faces.len() > 1
        && callouts.iter().any(|(index, _)| items[*index].targets != items[rivals[0]].targets);
    let is_same_thread =
        |other: &Callout| matches!((first, other), (Callout::Thread(a), Callout::Thread(b)) if a.has_size_of(b));
    let kept = if is_of_lengths {
        callouts.iter().min_by_key(|(_, callout)| grade(callout))
    } else if callouts.iter().all(|(_, other)| is_same_thread(other)) {
        callouts.iter().max_by_key(|(_, callout)| callout.value().len())
    } else {
        callouts.first().filter(|_| callouts.iter().all(|(_, other)| other == first))
    };
    for (index, callout) in callouts.iter().filter(|(_, own)| kept.is_none_or(|(_, kept)| own != kept)) {
        let other = kept.or(callouts.iter().find(|(_, other)| other != callout)).map(|(_, other)| other.to_string());
        items[*index].verdict = Verdict::Proposed;
        items[*index].remark = format!("the drawing also asks {} there", other.unwrap_or_default());
    }
}
