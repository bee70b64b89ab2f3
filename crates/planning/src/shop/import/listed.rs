//! A tool as a library lists it, whichever program wrote that. Lengths are millimetres.

use crate::shop::ToolKind;

/// A longer name is cut short.
const LONGEST_NAME: usize = 100;
/// No tool is finer or longer. A figure outside these is a mistake, or is in another unit.
const SIZES: std::ops::RangeInclusive<f64> = 0.01..=5000.0;
/// Degrees: the point of a twist drill.
const USUAL_POINT: f64 = 118.0;
/// Millimetres. A cutter with no larger radius at its corner leaves what passes for a sharp one.
const SLIGHT_CORNER: f64 = 0.3;
/// The share of a tool's overall length that is taken to cut, where a library gives no more than that length.
const GUESSED_SHARE: f64 = 0.5;

#[derive(PartialEq)]
pub struct Listed {
    pub name: String,
    pub cutter: Result<Cutter, LeftOut>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LeftOut {
    #[error("its corner radius would be left in every floor that it finishes")]
    BullNose,
    #[error("a {0} does not cut")]
    NotACutter(&'static str),
    #[error("plans have no tool of the shape `{0}`")]
    Shape(String),
    #[error("it has no {0}")]
    Missing(&'static str),
    #[error("its {0} is not from 0.01 to 5,000 mm")]
    Size(&'static str),
    #[error("its unit `{0}` is neither millimeters nor inches")]
    Unit(String),
    #[error("its {key} `{text}` is not a figure in a known unit")]
    Unreadable { key: &'static str, text: String },
    #[error("its file was not found; give that with the library")]
    NoFile,
    #[error("the shop has a series of sizes under this name; rename one of the two, or replace the shop's tools")]
    NameOfSeries,
}

#[derive(Clone, PartialEq)]
pub struct Cutter {
    pub kind: ToolKind,
    pub diameter: f64,
    /// How deep it can cut.
    pub length: f64,
    /// As in [`Tool`](crate::shop::Tool).
    pub angle: Option<f64>,
    pub width: Option<f64>,
    pub teeth: Option<u8>,
    pub number: Option<u32>,
    pub mount: Option<Mount>,
    pub presets: Vec<Preset>,
    /// What was guessed or lost.
    pub notes: Vec<String>,
}

/// How a tool is held.
#[derive(Clone, PartialEq)]
pub struct Mount {
    /// The holder's; it may be empty.
    pub name: String,
    pub holder_diameter: f64,
    /// How far the tool stands out, beyond its cutting length.
    pub shank: f64,
    pub tool_diameter: f64,
}

/// One way to run a tool.
#[derive(Clone, PartialEq)]
pub struct Preset {
    pub name: String,
    /// In the library's words; it may be empty.
    pub material: String,
    pub feeds: Feeds,
}

/// As in [`OwnFeeds`](crate::shop::OwnFeeds).
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Feeds {
    pub rpm: Option<f64>,
    pub feed: Option<f64>,
    pub plunge: Option<f64>,
    pub step_down: Option<f64>,
    pub step_over: Option<f64>,
}

/// A tool's figures before they are checked. Libraries write 0 for one that they lack.
#[derive(Default)]
pub struct Figures {
    pub diameter: Option<f64>,
    pub length: Option<f64>,
    pub overall_length: Option<f64>,
    pub corner_radius: Option<f64>,
    pub angle: Option<f64>,
    pub width: Option<f64>,
    pub teeth: Option<f64>,
    pub number: Option<f64>,
}

impl Cutter {
    pub fn new(kind: ToolKind, figures: Figures) -> Result<Self, LeftOut> {
        let given = |figure: Option<f64>| figure.filter(|&figure| figure > 0.0);
        let size = |figure: Option<f64>, what| match given(figure) {
            Some(size) if SIZES.contains(&size) => Ok(size),
            Some(_) => Err(LeftOut::Size(what)),
            None => Err(LeftOut::Missing(what)),
        };
        let mut notes = Vec::new();
        let diameter = size(figures.diameter, "diameter")?;
        let guessed_length = figures.overall_length.map(|overall| overall * GUESSED_SHARE);
        let length = size(given(figures.length).or(guessed_length), "cutting length")?;
        if given(figures.length).is_none() {
            notes.push("its cutting length is taken as half of its overall length".into());
        }
        let angle = match (kind, given(figures.angle).filter(|&angle| angle <= 180.0)) {
            (ToolKind::ChamferMill, None) => return Err(LeftOut::Missing("angle of up to 180°")),
            (ToolKind::Drill, None) => {
                notes.push(format!("its point is taken as {USUAL_POINT}°"));
                Some(USUAL_POINT)
            }
            (_, angle) => angle,
        };
        match given(figures.corner_radius).filter(|_| kind == ToolKind::EndMill) {
            Some(radius) if radius > SLIGHT_CORNER => return Err(LeftOut::BullNose),
            Some(_) => notes.push("it is planned without its corner radius".into()),
            None => {}
        }
        Ok(Self {
            kind,
            diameter,
            length,
            angle,
            width: figures.width.filter(|width| SIZES.contains(width)),
            teeth: figures.teeth.filter(|teeth| (1.0..=255.0).contains(teeth)).map(|teeth| teeth as u8),
            number: figures.number.filter(|number| (1.0..=1e9).contains(number)).map(|number| number as u32),
            mount: None,
            presets: Vec::new(),
            notes,
        })
    }
}

/// A library's text as one short line. Anything but text is empty.
pub fn line(text: &serde_json::Value) -> String {
    let words = text.as_str().unwrap_or_default().split(|letter: char| letter.is_whitespace() || letter.is_control());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words.join(" ").chars().take(LONGEST_NAME).collect()
}

/// A figure, which some libraries put in quotes.
pub fn number(figure: &serde_json::Value) -> Option<f64> {
    figure.as_f64().or_else(|| figure.as_str()?.trim().parse().ok()).filter(|figure: &f64| figure.is_finite())
}
