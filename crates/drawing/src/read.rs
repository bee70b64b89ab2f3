//! From a drawing's pages and a body to a reading.

use std::sync::LazyLock;

use kurbo::Rect;
use regex_lite::Regex;
use sidecad_annotations::{Binder, Callout, Features, INCH, Topic};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::model::Model;
use sidecad_features::Recognition;
use sidecad_space::Workpiece;

use crate::callouts::{self, Place};
use crate::identity::{self, Evidence, Figure, is_among};
use crate::model::{Sites, find_views};
use crate::page::Page;
use crate::paper::Paper;
use crate::reading::{Item, Reading, Target, Verdict};
use crate::tie::{Scene, Tie};
use crate::title::{self, Statement, Title};
use crate::words::pattern;

/// The body that a drawing is of.
pub struct Part<'a> {
    pub model: &'a Model,
    pub body: usize,
    pub features: &'a Recognition,
}

/// Callouts beyond this many are not read, and a warning says so.
const MOST_CALLOUTS: usize = 2000;

/// With no part, only the number and the revision are read. `is_material` tells a material's name from other words.
pub fn read(
    pages: Vec<Page>,
    part: Option<Part>,
    is_material: &dyn Fn(&str) -> bool,
    cancel: &Cancel,
) -> Result<Reading, Cancelled> {
    let sizes = pages.iter().map(|page| [page.size.width, page.size.height]).collect();
    let mut warnings = Vec::from_iter(
        pages
            .iter()
            .zip(1..)
            .filter(|(page, _)| page.is_scan)
            .map(|(_, it)| format!("page {it} is a scan, and is not read")),
    );
    let mut papers = pages.into_iter().map(|page| Paper::new(page, cancel)).collect::<Result<Vec<_>, _>>()?;
    let Some(part) = part else {
        let Title { number, revision, .. } = title::read(&papers, is_material, 1.0, cancel)?;
        warnings.push("the model has several parts, so only the drawing's number and revision are read".into());
        return Ok(Reading { number, revision, pages: sizes, warnings, ..Reading::default() });
    };
    let sites = Sites::new(Workpiece::new(&part.model.bodies[part.body], cancel), part.features, cancel)?;
    let figures = papers.iter().map(|paper| identity::figures(paper, cancel)).collect::<Result<Vec<_>, _>>()?;
    let unit = unit(&papers, &figures, &sites);
    let views = find_views(&papers, &sites, cancel)?;
    let of_pages = figures.iter().zip(&views).map(|(figures, views)| identity::evidence(figures, views, unit, &sites));
    let (own_page, evidence) = of_pages.enumerate().rev().max_by_key(|&(_, it)| it).unwrap_or_default();
    warnings.extend(drop_other_parts(&mut papers, own_page, is_material, cancel)?);
    let title = title::read(&papers, is_material, unit, cancel)?;

    let mut found = Vec::new();
    for (page, paper) in papers.iter().enumerate() {
        let is_taken = |line: Rect| title.taken.iter().any(|(own, it)| *own == page && it.contains(line.center()));
        found.extend(callouts::find(paper, page, unit, is_taken, MOST_CALLOUTS.saturating_sub(found.len()), cancel)?);
    }
    if found.len() > MOST_CALLOUTS {
        warnings.push(format!("only its first {MOST_CALLOUTS} callouts are read"));
        found.truncate(MOST_CALLOUTS);
    }
    if found.is_empty() && figures.iter().all(Vec::is_empty) {
        warnings.push("none of its sizes is text; if they are drawn as lines, export it with TrueType fonts".into());
    }
    let ties = Scene { papers: &papers, sites: &sites, views: &views, cancel }.tie(&found)?;
    let count = |verdicts: &[Verdict]| ties.iter().flatten().filter(|tie| verdicts.contains(&tie.verdict)).count();
    let is_at_odds = count(&[Verdict::NoFace, Verdict::Contradicts]) > count(&[Verdict::Sure, Verdict::Proposed]);
    let is_in_doubt = evidence == Evidence::Nothing || evidence == Evidence::Sizes && is_at_odds;
    let mut reading = Reading {
        body: Some(part.body),
        number: title.number,
        revision: title.revision,
        pages: sizes,
        items: Vec::new(),
        warnings,
        is_in_doubt,
    };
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
    if reading.is_in_doubt {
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

/// A further sheet may have the number with an ending, but not with one more digit.
pub(crate) fn is_sheet_of(sheet: &str, number: &str) -> bool {
    let is_longer_figure = |ending: &str| number.ends_with(char::is_numeric) && ending.starts_with(char::is_numeric);
    sheet.strip_prefix(number).is_some_and(|ending| !is_longer_figure(ending))
}

/// Blanks the sheets that have another number than this part's own sheet, with a warning for each.
fn drop_other_parts(
    papers: &mut [Paper],
    own: usize,
    is_material: &dyn Fn(&str) -> bool,
    cancel: &Cancel,
) -> Result<Vec<String>, Cancelled> {
    let mut warnings = Vec::new();
    if papers.len() > 1 {
        let number = |paper| Ok(title::read(std::slice::from_ref(paper), is_material, 1.0, cancel)?.number);
        let numbers = papers.iter().map(number).collect::<Result<Vec<_>, _>>()?;
        let is_other = |it: &String| !is_sheet_of(it, &numbers[own]) && !is_sheet_of(&numbers[own], it);
        for (page, number) in numbers.iter().enumerate().filter(|(_, it)| is_other(it)) {
            warnings.push(format!("page {} is of {number}, and is not read", page + 1));
            papers[page] = Paper::new(Page { size: papers[page].bounds.size(), ..Page::default() }, cancel)?;
        }
    }
    Ok(warnings)
}

/// The millimetres in the unit in which more of the part's sizes are found among the figures, or else that a note names.
fn unit(papers: &[Paper], figures: &[Vec<Figure>], sites: &Sites) -> f64 {
    static INCHES: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?i)\bin inches|\bunits?:? in(?:ch|ches)?\b|^inch(?:es)?$"));
    let mut sizes = Vec::from_iter(sites.overall_sizes().chain(sites.rounds.iter().map(|round| round.diameter)));
    sizes.sort_by(f64::total_cmp);
    sizes.dedup_by(|a, b| *a - *b < 0.01);
    let [in_millimetres, in_inches] =
        [1.0, INCH].map(|unit| sizes.iter().filter(|&&size| is_among(figures.iter().flatten(), unit, size)).count());
    let is_noted = papers.iter().flat_map(|paper| &paper.lines).any(|line| INCHES.is_match(&line.words));
    if in_inches + usize::from(is_noted) > in_millimetres { INCH } else { 1.0 }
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
    let kept = if is_of_lengths {
        callouts.iter().min_by_key(|(_, callout)| grade(callout))
    } else {
        callouts.iter().find(|(_, own)| callouts.iter().all(|(_, other)| says_all_of(own, other)))
    };
    for (index, callout) in callouts.iter().filter(|(_, own)| kept.is_none_or(|(_, kept)| own != kept)) {
        let other = kept.or(callouts.iter().find(|(_, other)| other != callout)).map(|(_, other)| other.to_string());
        items[*index].verdict = if kept.is_some() { Verdict::Covered } else { Verdict::Proposed };
        items[*index].remark = format!("the drawing also asks {} there", other.unwrap_or_default());
    }
}

/// As `M6x1-6H depth 8` does of `M6x1`.
fn says_all_of(own: &Callout, other: &Callout) -> bool {
    let (Callout::Thread(own), Callout::Thread(other)) = (own, other) else { return own == other };
    let ending = own.designation.strip_prefix(&other.designation);
    ending.is_some_and(|it| !it.contains("LH") && own.has_size_of(other))
        && (other.depth.is_none() || other.depth == own.depth)
}
