//! The order in which a body's faces are given out: to taught kinds, to claims, and then to the built-in rules.

use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::model::Body;
use sidecad_space::Workpiece;

use crate::findings::{Findings, Finished};
use crate::recognition::Whole;
use crate::sheet::{self, Sheet};
use crate::{
    Feature, Options, PartClass, Process, Recognition, Stock, Template, machining, made_from, patterns, relations,
    stock, taught,
};

/// Features that were found by other means, which take their faces after the templates and before the built-in rules.
#[derive(Default)]
pub struct Claims {
    pub features: Vec<Feature>,
    /// Why some may be missing.
    pub notes: Vec<String>,
}

/// Finds a body's features: those of the taught kinds first, and then the built-in ones.
pub fn recognise(
    body: &Body,
    options: &Options,
    templates: &[Template],
    cancel: &Cancel,
) -> Result<Recognition, Cancelled> {
    recognise_with(&Workpiece::new(body, cancel), options, templates, Claims::default())
}

/// As [`recognise`], for a caller that has looked at the body already and found features of its own.
pub fn recognise_with(
    work: &Workpiece,
    options: &Options,
    templates: &[Template],
    claims: Claims,
) -> Result<Recognition, Cancelled> {
    let mut findings = Findings::new(work);
    for template in templates {
        taught::find(work, template, &mut findings)?;
    }
    for note in claims.notes {
        findings.note(note);
    }
    for feature in claims.features {
        if feature.nodes().all(|node| findings.is_free(node)) {
            findings.add(feature);
        }
    }
    let Whole { class, stock, made_from } = apply_rules(work, options, &mut findings)?;
    let Finished { mut features, unexplained, diagnostics } = findings.finish();
    relations::relate(work, &mut features);
    let patterns = patterns::find(&features, &stock, work.loose_tolerance(), work.cancel)?;
    Ok(Recognition { class, stock, made_from, features, patterns, unexplained, diagnostics })
}

/// Runs the rules for sheet metal or those for machining.
fn apply_rules(work: &Workpiece, options: &Options, findings: &mut Findings) -> Result<Whole, Cancelled> {
    let as_sheet = match options.process {
        None => Sheet::detect(work).map(Ok),
        Some(Process::Sheet) => Some(Sheet::of(work)),
        Some(Process::Machined) => None,
    };
    match as_sheet {
        Some(Ok(sheet)) => {
            sheet::recognise(&sheet, options, findings)?;
            let blocks = stock::blocks(work);
            let made_from = Vec::from_iter(made_from::of_sheet(work, findings, &blocks));
            Ok(Whole { class: PartClass::Sheet, stock: Stock::Block(blocks.tightest), made_from })
        }
        Some(Err(reason)) => {
            findings.note(format!("the body is not sheet metal: {reason}"));
            // The caller asked for no machined features, so these rules give only the class and the stock.
            machining::recognise(work, &mut Findings::new(work))
        }
        None => machining::recognise(work, findings),
    }
}
