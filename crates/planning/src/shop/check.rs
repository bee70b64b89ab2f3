//! What a shop must satisfy beyond the types of its fields, so that planning never divides by zero or runs away.

use std::fmt;

use sidecad_features::StockForm;

use super::brake::BrakeFlaw;
use super::machines::{Machine, MachineKind};
use super::materials::Material;
use super::schemes::{Scheme, Step};
use super::tools::{Sizes, Tool, ToolKind};
use super::treatments::Treatment;
use super::workholding::{Fixture, FixtureKind, MOST_HOLDERS};
use super::{CuttingData, Labour, Series, Shop};

/// The newest format of a shop's file.
pub const FORMAT: u32 = 2;
const MOST_ENTRIES: usize = 1000;
const MOST_MACHINES: usize = 200;
/// Each is laid around the stock in every set-up.
const MOST_FIXTURES: usize = 50;
const MOST_STEPS: usize = 20;
/// The coarsest tolerance grade of ISO 286.
const COARSEST_GRADE: u8 = 18;
/// A smaller figure counts as zero. Times are divided by those that must be positive.
const SMALLEST_POSITIVE: f64 = 1e-4;

/// A flaw, and where in the file it is.
#[derive(Debug, thiserror::Error)]
pub struct Fault {
    pub section: &'static str,
    /// Where the section is a list.
    pub entry: Option<Entry>,
    pub flaw: Flaw,
}

#[derive(Debug)]
pub struct Entry {
    pub index: usize,
    pub name: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(entry) = &self.entry {
            write!(formatter, "`{}`: ", entry.name)?;
        }
        self.flaw.fmt(formatter)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Flaw {
    #[error("the format is from 1 to {FORMAT}")]
    Format,
    #[error("there are more than the limit of {MOST_MACHINES} machines")]
    TooManyMachines,
    #[error("there are more than the limit of 1,000 entries")]
    TooManyEntries,
    #[error("an earlier entry has the same name")]
    DuplicateName,
    #[error("`{key}` must be given, and above 0")]
    NotPositive { key: &'static str },
    #[error("an IT grade is from 1 to {COARSEST_GRADE}")]
    DefaultGrade,
    #[error("no material has this name")]
    DefaultMaterial,
    #[error(transparent)]
    Brake(#[from] BrakeFlaw),
    #[error("a mill has 3, 4 or 5 axes")]
    MillAxes,
    #[error("a lathe has at least 2 axes")]
    LatheAxes,
    #[error("it needs `sizes` above 0; a series runs upward, by a step of at least 0.001")]
    ToolSizes,
    #[error("give `diameter` above 0 and `length` for one tool, or else `sizes` and `reach` for a series")]
    ToolOrSeries,
    #[error("there is no {section} `{name}`")]
    Unlisted { key: &'static str, section: &'static str, name: String },
    #[error("a catalogue lists bars, plates, sheets, tubes and sections, and not this form")]
    NotSold,
    #[error("it needs an `angle` of up to 180 degrees")]
    ToolAngle,
    #[error("a stage is from 0 to {}", Step::FINE_FINISHING)]
    TreatmentStage,
    #[error("it must be for some shape or kind")]
    SchemeForNothing,
    #[error("give two IT grades, the finer first")]
    SchemeGrades,
    #[error("give two values above 0, the smaller first")]
    SchemeRoughness,
    #[error("it needs from 1 to {MOST_STEPS} steps")]
    StepCount,
    #[error("a step's stage is below that of the one before")]
    StepOrder,
    #[error("step `{name}` needs a stage from 1 to 4, some tools, and the smaller `leave` first")]
    Step { name: String },
    #[error("the last step must leave nothing")]
    LastStepLeavesStock,
    #[error("list from 1 to {MOST_HOLDERS} `[[holders]]`, or give `holder_diameter` and `shank` among the rules")]
    HolderCount,
    #[error("`[[holders]]` take the place of `holder_diameter` and `shank`; delete those")]
    HoldersTwice,
    #[error("there are more than the limit of {MOST_FIXTURES} fixtures")]
    TooManyFixtures,
    #[error("give the least and the most that it holds, in that order")]
    FixtureRange,
}

impl Flaw {
    /// The key whose value is wrong, unless it is a whole entry or section.
    pub fn key(&self) -> Option<&'static str> {
        match self {
            Self::Format | Self::TooManyMachines | Self::TooManyEntries | Self::DuplicateName | Self::Brake(_) => None,
            Self::HolderCount | Self::HoldersTwice | Self::TooManyFixtures => None,
            Self::FixtureRange => Some("holds"),
            Self::NotPositive { key } | Self::Unlisted { key, .. } => Some(key),
            Self::ToolOrSeries => None,
            Self::NotSold => Some("form"),
            Self::DefaultGrade => Some("grade"),
            Self::DefaultMaterial => Some("material"),
            Self::MillAxes | Self::LatheAxes => Some("axes"),
            Self::ToolSizes => Some("sizes"),
            Self::ToolAngle => Some("angle"),
            Self::TreatmentStage => Some("after_stage"),
            Self::SchemeForNothing => Some("for"),
            Self::SchemeGrades => Some("grades"),
            Self::SchemeRoughness => Some("roughness"),
            Self::StepCount | Self::StepOrder | Self::Step { .. } | Self::LastStepLeavesStock => Some("steps"),
        }
    }
}

/// Gives the first thing that is wrong.
pub fn shop(shop: &Shop) -> Result<(), Fault> {
    let defaults = &shop.defaults;
    let section = |section, checked: Result<(), Flaw>| checked.map_err(|flaw| Fault { section, entry: None, flaw });
    section("format", require((1..=FORMAT).contains(&shop.format), Flaw::Format))?;
    section("machines", require(shop.machines.len() <= MOST_MACHINES, Flaw::TooManyMachines))?;
    section("defaults", require((1..=COARSEST_GRADE).contains(&defaults.grade), Flaw::DefaultGrade))?;
    section("defaults", positive(defaults.roughness, "roughness"))?;
    section("brake", shop.brake.check().map_err(Flaw::from))?;
    section("defaults", require(shop.default_material().is_ok(), Flaw::DefaultMaterial))?;
    section("holders", require((1..=MOST_HOLDERS).contains(&shop.holders.len()), Flaw::HolderCount))?;
    let has_plain_holder = shop.rules.holder_diameter.or(shop.rules.shank).is_some();
    section("rules", require(!has_plain_holder, Flaw::HoldersTwice))?;
    section("fixtures", require(shop.fixtures.len() <= MOST_FIXTURES, Flaw::TooManyFixtures))?;
    let Labour { deburring, breaking, bevelling, .. } = shop.labour;
    for (rate, key) in [(deburring, "deburring"), (breaking, "breaking"), (bevelling, "bevelling")] {
        section("labour", positive(rate, key))?;
    }
    section("cutting", cutting(&shop.cutting))?;
    for (index, entry) in shop.catalogue.iter().enumerate() {
        let fault =
            |flaw| Fault { section: "catalogue", entry: Some(Entry { index, name: entry.form.name().into() }), flaw };
        require(index < MOST_ENTRIES, Flaw::TooManyEntries).and(series(shop, entry)).map_err(fault)?;
    }
    list("coatings", &shop.coatings, |coating| &coating.name, |it| are_materials(shop, "materials", &it.materials))?;
    list("holders", &shop.holders, |holder| &holder.name, |_| Ok(()))?;
    list("fixtures", &shop.fixtures, |fixture| &fixture.name, fixture)?;
    list("machines", &shop.machines, |machine| &machine.code, machine)?;
    list("tools", &shop.tools, |tool| &tool.name, |entry| tool(shop, entry))?;
    list("materials", &shop.materials, |material| &material.name, material)?;
    list("schemes", &shop.schemes, |scheme| &scheme.name, scheme)?;
    list("treatments", &shop.treatments, |treatment| &treatment.name, treatment)
}

fn list<T>(
    section: &'static str,
    entries: &[T],
    name: impl Fn(&T) -> &String,
    check: impl Fn(&T) -> Result<(), Flaw>,
) -> Result<(), Fault> {
    for (index, entry) in entries.iter().enumerate() {
        let is_new = entries[..index].iter().all(|earlier| name(earlier) != name(entry));
        require(index < MOST_ENTRIES, Flaw::TooManyEntries)
            .and(require(is_new, Flaw::DuplicateName))
            .and(check(entry))
            .map_err(|flaw| Fault { section, entry: Some(Entry { index, name: name(entry).clone() }), flaw })?;
    }
    Ok(())
}

fn require(holds: bool, flaw: Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw) }
}

fn positive(value: f64, key: &'static str) -> Result<(), Flaw> {
    require(value >= SMALLEST_POSITIVE, Flaw::NotPositive { key })
}

fn machine(machine: &Machine) -> Result<(), Flaw> {
    use MachineKind::*;
    for travel in machine.travels {
        positive(travel, "travels")?;
    }
    positive(machine.run_factor, "run_factor")?;
    positive(machine.setup_factor, "setup_factor")?;
    match machine.kind {
        Mill => require((3..=5).contains(&machine.axes), Flaw::MillAxes).and(positive(machine.rpm, "rpm")),
        Lathe => require(machine.axes >= 2, Flaw::LatheAxes).and(positive(machine.rpm, "rpm")),
        Drill => positive(machine.rpm, "rpm"),
        Saw | SurfaceGrinder | CylindricalGrinder | Honing | WireEdm | SinkerEdm | Laser | Waterjet | Plasma
        | GearCutter | Broach | Rolls => positive(machine.area_rate, "area_rate"),
        Furnace | Press | PressBrake | Bench | Inspection | Coating => Ok(()),
    }
}

fn tool(shop: &Shop, tool: &Tool) -> Result<(), Flaw> {
    require(tool.diameter.or(tool.length).is_none(), Flaw::ToolOrSeries)?;
    if let Some(name) = tool.holder.clone().filter(|name| shop.holders.iter().all(|holder| holder.name != *name)) {
        return Err(Flaw::Unlisted { key: "holder", section: "holder", name });
    }
    for row in &tool.feeds {
        are_materials(shop, "feeds", row.material.as_slice())?;
        let figures = [row.rpm, row.feed, row.plunge, row.step_down, row.step_over];
        figures.into_iter().flatten().try_for_each(|figure| positive(figure, "feeds"))?;
    }
    if tool.kind.has_size() {
        require(tool.sizes.as_ref().is_some_and(Sizes::are_sound), Flaw::ToolSizes)?;
        positive(tool.reach, "reach")?;
    }
    let needs_angle = matches!(tool.kind, ToolKind::ChamferMill | ToolKind::Drill);
    require(tool.angle.map_or(!needs_angle, |angle| 0.0 < angle && angle <= 180.0), Flaw::ToolAngle)?;
    positive(tool.pace, "pace")?;
    positive(tool.teeth.into(), "teeth")
}

fn are_materials(shop: &Shop, key: &'static str, names: &[String]) -> Result<(), Flaw> {
    match names.iter().find(|&name| shop.materials.iter().all(|material| material.name != *name)) {
        Some(name) => Err(Flaw::Unlisted { key, section: "material", name: name.clone() }),
        None => Ok(()),
    }
}

fn series(shop: &Shop, series: &Series) -> Result<(), Flaw> {
    use StockForm::*;
    require(!matches!(series.form, Block | Casting | RolledSheet), Flaw::NotSold)?;
    let least = |sizes: &[f64]| sizes.iter().copied().reduce(f64::min).unwrap_or(0.0);
    positive(least(&series.sizes), "sizes")?;
    if matches!(series.form, FlatBar | Tube | HollowSection | Angle) {
        positive(least(&series.thicknesses), "thicknesses")?;
    }
    are_materials(shop, "materials", &series.materials)
}

fn cutting(data: &CuttingData) -> Result<(), Flaw> {
    let figures = [
        (data.cutters[0].min(data.cutters[1]), "cutters"),
        (data.rapid, "rapid"),
        (data.acceleration, "acceleration"),
        (data.ramp, "ramp"),
        (data.plunge, "plunge"),
        (data.peck, "peck"),
        (data.nose_radius, "nose_radius"),
        (data.cusp, "cusp"),
        (data.overspeed, "overspeed"),
        (data.wall_step, "wall_step"),
    ];
    let of_tools = data
        .kinds()
        .map(|kind| data.running(kind))
        .flat_map(|it| [it.speed, it.feed, it.finish, it.step_down, it.step_over, it.depth, it.passes]);
    figures
        .into_iter()
        .chain(of_tools.map(|figure| (figure, "tools")))
        .try_for_each(|(figure, key)| positive(figure, key))
}

fn fixture(fixture: &Fixture) -> Result<(), Flaw> {
    use FixtureKind::*;
    require(fixture.holds.is_sorted(), Flaw::FixtureRange)?;
    let jaw = &fixture.jaw;
    let has_jaws = positive(jaw.depth.min(jaw.thickness), "jaw").and(positive(fixture.grip, "grip"));
    match fixture.kind {
        Vice | SoftJaws => has_jaws.and(positive(jaw.width, "jaw")),
        Chuck | BarFeed => has_jaws,
        Flat => positive(fixture.area, "area"),
        Tailstock | Centres | Clamps | Screws | Mandrel => Ok(()),
    }
}

fn material(material: &Material) -> Result<(), Flaw> {
    positive(material.speed, "speed")?;
    positive(material.feed, "feed")?;
    positive(material.density, "density")
}

fn treatment(treatment: &Treatment) -> Result<(), Flaw> {
    require(treatment.after_stage <= Step::FINE_FINISHING, Flaw::TreatmentStage)
}

fn scheme(scheme: &Scheme) -> Result<(), Flaw> {
    let [finest, coarsest] = scheme.grades;
    let [smoothest, roughest] = scheme.roughness;
    require(!scheme.applies_to.is_empty(), Flaw::SchemeForNothing)?;
    require(1 <= finest && finest <= coarsest && coarsest <= COARSEST_GRADE, Flaw::SchemeGrades)?;
    require(0.0 < smoothest && smoothest <= roughest, Flaw::SchemeRoughness)?;
    require((1..=MOST_STEPS).contains(&scheme.steps.len()), Flaw::StepCount)?;
    require(scheme.steps.is_sorted_by_key(|step| step.stage), Flaw::StepOrder)?;
    for step in &scheme.steps {
        let has_stage = (Step::ROUGHING..=Step::FINE_FINISHING).contains(&step.stage);
        let is_sound = has_stage && !step.tools.is_empty() && step.leave[0] <= step.leave[1];
        require(is_sound, Flaw::Step { name: step.name.clone() })?;
    }
    require(scheme.steps.last().is_some_and(Step::cuts_to_size), Flaw::LastStepLeavesStock)
}
