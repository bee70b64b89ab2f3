//! A feature's sizes, each with its unit.

use std::borrow::Cow;
use std::sync::Arc;

use sidecad_base::units::{Unit, Units};

/// Makes `SizeName` from the table below.
macro_rules! sizes {
    ($($size:ident => ($name:literal, $label:literal, $form:ident),)*) => {
        /// What a size measures.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub enum SizeName {
            $($size,)*
            /// Of a stepped hole's stages, counted from its mouth.
            StageDiameter(usize),
            StageDepth(usize),
            /// Of a taught feature's cylinders, counted from the narrowest. The first is `Diameter`.
            FurtherDiameter(usize),
            /// A query's measure whose name no rule uses.
            Custom(Arc<str>),
        }

        impl SizeName {
            /// A query's measure that is named like a built-in size stands for it: a plan drills its `diameter`.
            pub fn of_measure(name: &str) -> Self {
                match name {
                    $($name => Self::$size,)*
                    _ => Self::Custom(name.into()),
                }
            }

            /// As the protocol spells it.
            pub fn name(&self) -> Cow<'_, str> {
                match self {
                    $(Self::$size => $name.into(),)*
                    Self::StageDiameter(number) => format!("stage_{number}_diameter").into(),
                    Self::StageDepth(number) => format!("stage_{number}_depth").into(),
                    Self::FurtherDiameter(number) => format!("diameter_{number}").into(),
                    Self::Custom(name) => name.as_ref().into(),
                }
            }

            /// What stands before the figure.
            fn label(&self) -> Cow<'_, str> {
                match self {
                    $(Self::$size => $label.into(),)*
                    Self::StageDiameter(number) => format!("stage {number}").into(),
                    Self::StageDepth(number) => format!("stage {number} depth").into(),
                    Self::FurtherDiameter(_) => "also".into(),
                    Self::Custom(name) => name.replace('_', " ").into(),
                }
            }

            fn form(&self) -> Form {
                match self {
                    $(Self::$size => Form::$form,)*
                    Self::StageDiameter(_) | Self::FurtherDiameter(_) => Form::Diameter,
                    Self::StageDepth(_) => Form::Length,
                    Self::Custom(_) => Form::Number,
                }
            }
        }
    };
}

// A row has the name on the wire, the words before the figure, and how the figure is written.
sizes! {
    AcrossFlats => ("across_flats", "across flats", Length),
    Angle => ("angle", "angle", Angle),
    AxisDistance => ("axis_distance", "axis distance", Length),
    BendRadius => ("bend_radius", "bend radius", Length),
    ChamferSize => ("chamfer_size", "chamfer size", Length),
    CornerRadius => ("corner_radius", "corner radius", Length),
    CounterboreDepth => ("counterbore_depth", "counterbore depth", Length),
    CounterboreDiameter => ("counterbore_diameter", "counterbore", Diameter),
    CountersinkAngle => ("countersink_angle", "countersink angle", Angle),
    CountersinkDiameter => ("countersink_diameter", "countersink", Diameter),
    CoveredLength => ("covered_length", "covered length", Length),
    Depth => ("depth", "depth", Length),
    Diameter => ("diameter", "", Diameter),
    DraftAngle => ("draft_angle", "draft angle", Angle),
    FlangeThickness => ("flange_thickness", "flange", Length),
    FloorRadius => ("floor_radius", "floor radius", Length),
    Hand => ("hand", "hand", Hand),
    Height => ("height", "height", Length),
    HelixAngle => ("helix_angle", "helix angle", Angle),
    InnerDiameter => ("inner_diameter", "inner", Diameter),
    Lead => ("lead", "lead", Length),
    Length => ("length", "length", Length),
    MinorDiameter => ("minor_diameter", "minor", Diameter),
    Mitre => ("mitre", "mitre", Angle),
    Module => ("module", "module", Number),
    OuterDiameter => ("outer_diameter", "outer", Diameter),
    Pitch => ("pitch", "pitch", Length),
    PitchDiameter => ("pitch_diameter", "pitch", Diameter),
    PointAngle => ("point_angle", "point angle", Angle),
    PressureAngle => ("pressure_angle", "pressure angle", Angle),
    ProfileShift => ("profile_shift", "profile shift", Number),
    Radius => ("radius", "radius", Length),
    ReliefRadius => ("relief_radius", "relief radius", Length),
    RootDiameter => ("root_diameter", "root", Diameter),
    SecondMitre => ("second_mitre", "second mitre", Angle),
    SecondSize => ("second_size", "second size", Length),
    Sides => ("sides", "sides", Number),
    Size => ("size", "size", Length),
    SmallDiameter => ("small_diameter", "small", Diameter),
    Starts => ("starts", "starts", Number),
    TaperAngle => ("taper_angle", "taper angle", Angle),
    Teeth => ("teeth", "teeth", Number),
    Thickness => ("thickness", "thickness", Length),
    TipDiameter => ("tip_diameter", "tip", Diameter),
    UndercutHeight => ("undercut_height", "undercut height", Length),
    UndercutWidth => ("undercut_width", "undercut width", Length),
    Wall => ("wall", "wall", Length),
    Width => ("width", "width", Length),
}

/// How a figure is written.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Length,
    Diameter,
    Angle,
    /// Of a helix: 1 for right, and -1 for left.
    Hand,
    Number,
}

impl SizeName {
    /// The unit in which the rules measure it.
    pub fn unit(&self) -> Unit {
        match self.form() {
            Form::Length | Form::Diameter => Unit::Millimetre,
            Form::Angle => Unit::Degree,
            Form::Hand | Form::Number => Unit::Number,
        }
    }

    pub fn is_diameter(&self) -> bool {
        self.form() == Form::Diameter
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Size {
    pub name: SizeName,
    /// That of the name, unless a query measured it.
    pub unit: Unit,
    pub value: f64,
}

impl Size {
    /// In its name's unit, unless the value is not a number.
    pub(crate) fn measured(name: SizeName, value: f64) -> Option<Self> {
        value.is_finite().then(|| Self { unit: name.unit(), name, value })
    }

    /// Such as `depth 12`, `counterbore Ø11` or `point angle 118°`.
    pub fn text(&self, units: Units) -> String {
        let figure = units.figure(self.value, self.unit);
        // A query may give a built-in name to another quantity, such as a `hand` that is a length.
        let form = if self.unit == self.name.unit() { self.name.form() } else { Form::Number };
        match form {
            Form::Hand => if self.value < 0.0 { "left-hand" } else { "right-hand" }.into(),
            Form::Diameter => format!("{} Ø{figure}", self.name.label()).trim_start().into(),
            Form::Length | Form::Angle => format!("{} {figure}", self.name.label()),
            Form::Number => format!("{} {figure}", self.name.name().replace('_', " ")),
        }
    }
}
