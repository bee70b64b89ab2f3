//! The kinds of feature, and the one table that says what each is.

use std::fmt;
use std::sync::Arc;

/// Red, green and blue.
pub type Colour = [u8; 3];

/// Makes `Kind` from the table below, so that a kind cannot be without its row.
macro_rules! kinds {
    ($($kind:ident => $row:expr,)*) => {
        /// What a feature is. A body's features are listed in this order, after those of users' own kinds.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub enum Kind {
            $($kind,)*
            /// Stands for a patch of faces that no rule explains, where those are compared or planned.
            Unexplained,
            /// Stands for every feature whose name is a guess, where those are drawn.
            Guessed,
            /// Taught from an example, or registered from a query. It is never a built-in kind, even of the same name.
            Custom(Arc<str>),
        }

        impl Kind {
            /// Those that the rules find.
            pub const BUILT_IN: &[Self] = &[$(Self::$kind),*];

            fn row(&self) -> &'static Row {
                use Cutting::*;
                match self {
                    $(Self::$kind => const { &$row },)*
                    Self::Unexplained => const { &row("unexplained", "unexplained shape", 0xee2222, ByShape) },
                    Self::Guessed => const { &row("guessed", "guess", 0xf2b8b8, ByShape) },
                    // Its name, title and colour are its own.
                    Self::Custom(_) => const { &row("", "", 0, ByShape) },
                }
            }
        }
    };
}

// A row has the name on the wire, the title, the colour and how the kind is cut, and then whatever else is true of it.
// The colours are from Paul Tol's and Okabe and Ito's sets for colour-blind readers; kinds that are made alike look alike.
kinds! {
    Web => row("web", "web", 0xdddddd, Blanked).category(Category::Base),
    AttachmentFlange => row("attachment_flange", "attachment flange", 0x44bb99, Bent).category(Category::Contact),
    StiffeningFlange => row("stiffening_flange", "stiffening flange", 0x77aadd, Bent).pairs_as(&Kind::AttachmentFlange),
    Lip => row("lip", "lip", 0xbbcc33, Bent).pairs_as(&Kind::AttachmentFlange),
    Hem => row("hem", "hem", 0xbbcc33, Bent),
    Joggle => row("joggle", "joggle", 0xe69f00, Joggled).category(Category::Contact),
    TwinJoggle => row("twin_joggle", "twin joggle", 0xe69f00, Joggled).category(Category::Contact),
    DeformedFlange => row("deformed_flange", "deformed flange", 0xeeeebb, Bent).category(Category::Contact),
    DeformedWeb => row("deformed_web", "deformed web", 0xeeeebb, Bent).category(Category::Contact),
    Bend => row("bend", "bend", 0xffccaa, Bent).in_no_pattern(),
    LighteningHole => row("lightening_hole", "lightening hole", 0x9970ab, Pressed).hole(),
    LighteningCutout => row("lightening_cutout", "lightening cutout", 0x9970ab, Pressed),
    Bead => row("bead", "bead", 0xcc79a7, Pressed),
    Emboss => row("emboss", "emboss", 0xcc79a7, Pressed),
    Louver => row("louver", "louver", 0xcc79a7, Lanced),
    Bridge => row("bridge", "bridge", 0xcc79a7, Lanced),
    Cutout => row("cutout", "cutout", 0x117733, Pierced),
    StringerCutout => row("stringer_cutout", "stringer cutout", 0x117733, Blanked),
    BendRelief => row("bend_relief", "bend relief", 0x882255, Blanked).in_no_pattern(),
    Corner => row("corner", "corner", 0xf0e442, Blanked).in_no_pattern(),
    AttachmentHole => row("attachment_hole", "attachment hole", 0x0077bb, Pierced)
        .hole().pairs_as(&Kind::ThroughHole).category(Category::Contact),
    ToolingHole => row("tooling_hole", "tooling hole", 0x332288, Pierced).hole().pairs_as(&Kind::ThroughHole),
    ThroughHole => row("through_hole", "through hole", 0x0077bb, ByShape).hole().through(),
    BlindHole => row("blind_hole", "blind hole", 0x332288, ByShape).hole().pairs_as(&Kind::ThroughHole),
    CounterboreHole => row("counterbore_hole", "counterbore", 0x33bbee, Seated)
        .hole().pairs_as(&Kind::ThroughHole).category(Category::Contact),
    CountersinkHole => row("countersink_hole", "countersink", 0x99ddff, Seated)
        .hole().pairs_as(&Kind::ThroughHole).category(Category::Contact),
    Thread => row("thread", "thread", 0x555555, Threaded),
    Gear => row("gear", "gear", 0xd55e00, ByShape).in_no_pattern(),
    Teeth => row("teeth", "teeth", 0xee7733, ByShape).pairs_as(&Kind::Gear).in_no_pattern(),
    Polygon => row("polygon", "polygon", 0x6699cc, Flatted),
    Keyway => row("keyway", "keyway", 0x994455, Slotted),
    Engraving => row("engraving", "engraving", 0x666633, ByShape),
    Pocket => row("pocket", "pocket", 0x009e73, Pocketed),
    ThroughPocket => row("through_pocket", "through pocket", 0x117733, Pocketed).through().pairs_as(&Kind::Pocket),
    ThroughSlot => row("through_slot", "through slot", 0xe69f00, Slotted).through(),
    BlindSlot => row("blind_slot", "blind slot", 0x997700, Slotted).pairs_as(&Kind::ThroughSlot),
    ThroughStep => row("through_step", "through step", 0xbbcc33, ByShape).through(),
    BlindStep => row("blind_step", "blind step", 0x999933, ByShape).pairs_as(&Kind::ThroughStep),
    Boss => row("boss", "boss", 0xcc79a7, ByShape),
    Rib => row("rib", "rib", 0x882255, ByShape).pairs_as(&Kind::Boss),
    OuterDiameter => row("outer_diameter", "outer diameter", 0x77aadd, Turned),
    Taper => row("taper", "taper", 0x44bb99, Turned),
    Groove => row("groove", "groove", 0xaa4499, Grooved),
    FaceGroove => row("face_groove", "face groove", 0x9970ab, FaceGrooved),
    Contour => row("contour", "contour", 0xaab4c4, Contoured),
    Flat => row("flat", "flat", 0xeeeebb, ByShape).pairs_as(&Kind::Face),
    Chamfer => row("chamfer", "chamfer", 0xf0e442, Chamfered).in_no_pattern(),
    Fillet => row("fillet", "fillet", 0xffccaa, Blended).in_no_pattern(),
    Face => row("face", "face", 0xdddddd, Faced).in_no_pattern(),
}

/// How a kind is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cutting {
    /// Its faces decide: one plane is faced, rings about one axis are drilled or bored, and all else is milled.
    ByShape,
    /// A side of the stock.
    Faced,
    /// Milled around the outside of the part.
    Contoured,
    /// Milled between walls that close all round.
    Pocketed,
    /// Milled between walls that are open at one end or both.
    Slotted,
    /// Flats about an axis, each faced or milled by itself.
    Flatted,
    /// A hole with a seat for a screw's head. It needs a spindle, in a sheet too.
    Seated,
    Threaded,
    /// On the outside of a round part.
    Turned,
    /// Plunged toward or away from an axis.
    Grooved,
    /// Plunged along an axis.
    FaceGrooved,
    Chamfered,
    /// Followed with a ball-ended or a corner-rounding cutter.
    Blended,
    /// It comes with the outline of a sheet's blank.
    Blanked,
    /// A closed cut inside a blank.
    Pierced,
    /// On a press brake.
    Bent,
    /// Two close bends in one stroke of an offset tool.
    Joggled,
    /// Stretched in a die, so that it has no flat pattern.
    Pressed,
    /// Slit, and then pressed.
    Lanced,
}

/// What a sheet-metal feature is for: the three families of Ghaffarishahri 2021.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Category {
    Base,
    /// What other parts are fastened to, or what makes room for them.
    Contact,
    /// All that is neither.
    Refinement,
}

struct Row {
    name: &'static str,
    title: &'static str,
    colour: u32,
    cutting: Cutting,
    is_hole: bool,
    is_through: bool,
    forms_patterns: bool,
    pairs_as: Option<&'static Kind>,
    category: Category,
}

const fn row(name: &'static str, title: &'static str, colour: u32, cutting: Cutting) -> Row {
    Row {
        name,
        title,
        colour,
        cutting,
        is_hole: false,
        is_through: false,
        forms_patterns: true,
        pairs_as: None,
        category: Category::Refinement,
    }
}

impl Row {
    /// It is round, and belongs in a hole table.
    const fn hole(self) -> Self {
        Self { is_hole: true, ..self }
    }

    /// It is open at both ends, unless the rule that finds one says otherwise.
    const fn through(self) -> Self {
        Self { is_through: true, ..self }
    }

    /// Like ones at even steps follow from other features, and nobody drew them as a pattern.
    const fn in_no_pattern(self) -> Self {
        Self { forms_patterns: false, ..self }
    }

    /// An edit turns it into the other kind and back, so a comparison takes the two for one feature that changed.
    const fn pairs_as(self, kind: &'static Kind) -> Self {
        Self { pairs_as: Some(kind), ..self }
    }

    const fn category(self, category: Category) -> Self {
        Self { category, ..self }
    }
}

impl Kind {
    pub fn built_in(name: &str) -> Option<Self> {
        Self::BUILT_IN.iter().find(|kind| kind.name() == name).cloned()
    }

    /// As the protocol and queries spell it.
    pub fn name(&self) -> &str {
        if let Self::Custom(name) = self { name } else { self.row().name }
    }

    /// As plans and shop files spell it. They need a noun for a patch that no rule explains.
    pub fn name_in_plans(&self) -> &str {
        if *self == Self::Unexplained { self.row().title } else { self.name() }
    }

    /// What heads a row of a table.
    pub fn title(&self) -> String {
        if self.is_custom() { self.to_string() } else { self.row().title.into() }
    }

    pub fn colour(&self) -> Colour {
        const OF_CUSTOM_KINDS: [u32; 4] = [0xee3377, 0x225555, 0x663333, 0xaa3377];
        let packed = match self {
            Self::Custom(name) => OF_CUSTOM_KINDS[name.bytes().map(usize::from).sum::<usize>() % OF_CUSTOM_KINDS.len()],
            _ => self.row().colour,
        };
        let [_, red, green, blue] = packed.to_be_bytes();
        [red, green, blue]
    }

    pub fn cutting(&self) -> Cutting {
        self.row().cutting
    }

    /// It has a meaning only on a sheet-metal part.
    pub fn category(&self) -> Category {
        self.row().category
    }

    pub fn is_custom(&self) -> bool {
        matches!(self, Self::Custom(_))
    }

    /// Whether it only takes the sharpness off an edge between other features.
    pub fn is_edge_break(&self) -> bool {
        matches!(self.cutting(), Cutting::Chamfered | Cutting::Blended)
    }

    pub fn is_hole(&self) -> bool {
        self.row().is_hole
    }

    pub(crate) fn is_through(&self) -> bool {
        self.row().is_through
    }

    pub(crate) fn forms_patterns(&self) -> bool {
        self.row().forms_patterns
    }

    pub(crate) fn pairs_as(&self) -> &Self {
        self.row().pairs_as.unwrap_or(self)
    }
}

/// Its whole name, as words in a sentence.
impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.name().replace('_', " "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_has_a_name_and_a_title_of_its_own() {
        let kinds = [Kind::BUILT_IN, &[Kind::Unexplained, Kind::Guessed]].concat();
        for (index, kind) in kinds.iter().enumerate() {
            assert!(!kind.name().is_empty() && !kind.title().is_empty(), "{kind:?}");
            assert!(kind.name().chars().all(|letter| letter.is_ascii_lowercase() || letter == '_'), "{kind:?}");
            for other in &kinds[..index] {
                assert!(kind.name() != other.name() && kind.title() != other.title(), "{kind:?} and {other:?}");
            }
        }
    }

    /// A comparison takes one step through `pairs_as`, so kinds along a chain would fall into different families.
    #[test]
    fn pairing_is_not_chained() {
        for kind in Kind::BUILT_IN {
            assert_eq!(kind.pairs_as().pairs_as(), kind.pairs_as(), "{kind:?}");
        }
    }

    #[test]
    fn a_users_kind_takes_nothing_from_the_built_in_kind_of_its_name() {
        let own = Kind::Custom("through_hole".into());
        assert_eq!(Kind::built_in(own.name()), Some(Kind::ThroughHole));
        assert!(!own.is_hole() && !own.is_through());
        assert_eq!(own.pairs_as(), &own);
    }
}
