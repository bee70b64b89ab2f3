//! Annotations from a CSV or JSON file. Either comes down to rows of cells under headings.

mod error;
mod headings;
mod json;
mod row;
mod table;

use std::collections::BTreeSet;

pub use error::{FileError, RowFault};
use sidecad_base::typed;

use crate::annotation::Annotation;

/// The annotations in a file, and the names of the columns that were not read.
pub fn read_file(bytes: &[u8]) -> Result<(Vec<Annotation>, Vec<String>), FileError> {
    let text = typed::table_text(bytes)?;
    let json = typed::strict_json(&text);
    let rows = if json.trim_start().starts_with(['{', '[']) { json::rows(&json) } else { table::rows(&text) }?;
    let mut annotations = Vec::new();
    let mut unread = BTreeSet::new();
    for row in rows {
        unread.extend(row.unknown_headings().map(String::from));
        let annotation = row.annotation().map_err(|fault| fault.in_row(&row.source))?;
        unread.extend(row.unread_depth(&annotation).map(String::from));
        if !annotation.callouts.is_empty() {
            annotations.push(annotation);
        }
    }
    Ok((annotations, unread.into_iter().collect()))
}

#[cfg(test)]
mod tests {
    use sidecad_brep::model::FaceName;

    use super::*;

    fn describe(annotation: &Annotation) -> String {
        let faces = annotation.faces.iter().map(|face| match face.name {
            FaceName::Entity(entity) => format!("#{entity}"),
            FaceName::Index { shell, index } => format!("face {index} of shell {shell}"),
            FaceName::Point(point) => format!("({}, {}, {})", point.x, point.y, point.z),
        });
        let on: Vec<_> = faces.chain(annotation.features.clone()).collect();
        let callouts: Vec<_> = annotation.callouts.iter().map(ToString::to_string).collect();
        format!("{} [{}] {}", annotation.source, on.join(" "), callouts.join("; "))
    }

    /// Compares a line for each annotation and each unread column, or else the error.
    #[track_caller]
    fn check(file: &str, expected: &[&str]) {
        let lines: Vec<_> = match read_file(file.as_bytes()) {
            Ok((annotations, unread)) => {
                annotations.iter().map(describe).chain(unread.iter().map(|name| format!("unread: {name}"))).collect()
            }
            Err(error) => vec![error.to_string()],
        };
        assert_eq!(lines, expected);
    }

    #[test]
    fn a_heading_gives_its_cells_their_topic_and_unit() {
        check("Face;Ra;Flatness (in)\n#12 14;1,6;0,002", &["line 2 [#12 #14] Ra 1.6; flatness 0.0508"]);
        check("feature,IT,colour\npocket-0-9,7,red", &["line 2 [pocket-0-9] IT7", "unread: colour"]);
        check("x (in),y (in),z (in),fit\n1,0,-2,H7", &["line 2 [(25.4, 0, -50.8)] H7"]);
    }

    #[test]
    fn a_row_s_datums_go_to_the_tolerances_that_take_some() {
        check(
            "face,flatness,parallelism,datums\n12,0.02,0.05,A",
            &["line 2 [#12] flatness 0.02; parallelism 0.05 | A"],
        );
    }

    #[test]
    fn a_title_block_is_of_the_whole_part() {
        check("Material,C45\nface,thread\n12,M6", &["line 1 [] material: C45", "line 3 [#12] M6x1"]);
    }

    #[test]
    fn a_file_s_unit_holds_where_nothing_nearer_gives_one() {
        check("Units,inch\nface,flatness\n12,0.002", &["line 3 [#12] flatness 0.0508"]);
        check("Units,inch\nface,flatness (mm),fit\n12,0.02,±0.1 mm", &["line 3 [#12] flatness 0.02; ±0.1"]);
        check(
            "All dimensions in inches\nx;y;z;callouts\n1;0;2;.5 +.001/0\n0;0;1;M6 depth .5",
            &["line 3 [(25.4, 0, 50.8)] 12.7 +0.0254/0", "line 4 [(0, 0, 25.4)] M6x1 depth 12.7"],
        );
        check("Units,in\nface,Ra\n12,63\n14,0.8", &["line 3 [#12] Ra 1.6002", "line 4 [#14] Ra 0.8"]);
        check("Units,in\nface,Ra\n12,8", &["line 3: cannot use `Ra 8`: 8 may be in microinches; write 8 µin or 8 µm"]);
        check(
            "face,flatness,units\n12,20,µm\n14,.001,in",
            &["line 2 [#12] flatness 0.02", "line 3 [#14] flatness 0.0254"],
        );
        check(
            r#"{"units": "inch", "annotations": [{"face": 12, "flatness": 0.002}]}"#,
            &["annotation 1 [#12] flatness 0.0508"],
        );
    }

    #[test]
    fn a_thread_s_depth_may_have_a_column() {
        check("face,thread,thread depth\n12,M8x1,12\n14,M6,THRU", &["line 2 [#12] M8x1 depth 12", "line 3 [#14] M6x1"]);
        check("face,thread,Tap depth (in)\n12,M6,.5", &["line 2 [#12] M6x1 depth 12.7"]);
        check("face,thread,Depth (mm)\n12,M6,8", &["line 2 [#12] M6x1", "unread: Depth (mm)"]);
        check("face,kind,depth_mm,thread\n12,blind_hole,8,M6", &["line 2 [#12] M6x1"]);
        check("face,kind,depth,thread\n12,thread,8,M6", &["line 2 [#12] M6x1", "unread: depth"]);
        check("face,thread,thread depth\n12,M6 THRU,THRU", &["line 2 [#12] M6x1"]);
        check(
            "face,thread,thread depth\n12,M6 THRU,8",
            &["line 2: cannot use `M6x1 THRU depth 8`: it gives the thread two depths"],
        );
        check(
            "face,thread\n12,M6\n# units: inch\n14,M8",
            &["line 3: the unit of length is not clear; write `Units,mm` or `Units,inch` above the header"],
        );
        check("face,thread,thread depth\n12,,8", &["line 2: the thread depth is given for no thread"]);
    }

    #[test]
    fn what_a_label_is_beside_does_not_land_on_the_whole_part() {
        for label in ["item", "No.", "Name"] {
            let cause =
                format!("if `{label}` names faces, call it `face`; for the whole part, add a `face` that is empty");
            check(&format!("{label},Ra\n88,0.4"), &[&format!("line 2: {cause}")]);
        }
        check("item,face,Ra\n1,,3.2\n2,88,0.4", &["line 2 [] Ra 3.2", "line 3 [#88] Ra 0.4"]);
        check("item,material\n1,C45", &["line 2 [] material: C45"]);
    }

    #[test]
    fn a_figure_that_its_decimal_comma_may_have_parted_is_refused() {
        let cases =
            [("Ra,notes", "1", "6"), ("Ra,flatness", "1", "6"), ("callout,", "Ra 3", "2"), ("thread,qty", "M2", "5")];
        for (headings, whole, decimals) in cases {
            let split = typed::SplitFigure { whole: whole.into(), decimals: decimals.into() };
            check(&format!("face,{headings}\n415,{whole},{decimals}"), &[&format!("line 2: {split}")]);
        }
        check("face;Ra;notes\n415;1;6", &["line 2 [#415] Ra 1"]);
        check("Ra,face\n1,415", &["line 2 [#415] Ra 1"]);
        check(
            "face,callout,notes\n1,H7,2\n2,M6,4\n3,10-32,4",
            &["line 2 [#1] H7", "line 3 [#2] M6x1", "line 4 [#3] #10-32 UNF"],
        );
        check("Ra,1,6\nface,fit\n12,H7", &["line 3 [#12] H7", "unread: Ra"]);
    }

    #[test]
    fn a_lost_figure_is_not_taken_for_an_empty_cell() {
        let cause = "is `NaN`, as a failed calculation leaves it; put in a value, or leave it empty";
        check("face,Ra\nNaN,0.4", &[&format!("line 2: the face {cause}")]);
        check("face,Ra,fit\n12,NaN,H7", &[&format!("line 2: the Ra {cause}")]);
        check("face,Ra,notes\n12,0.4,NaN", &["line 2 [#12] Ra 0.4"]);
    }

    #[test]
    fn json_has_the_table_s_headings_or_the_protocol_s_fields() {
        check(r#"[{"face": 12, "fit": "H7"}]"#, &["annotation 1 [#12] H7"]);
        check(
            r#"{"faces": [{"index": 3}], "tolerances": [{"kind": "position", "value": 0.1, "datums": ["A"]}]}"#,
            &["annotation 1 [face 3 of shell 0] position 0.1 | A"],
        );
    }

    #[test]
    fn a_mistake_is_refused_with_its_row() {
        check("face,roughnes\n12,1.6", &["line 1: `roughnes` is not known; did you mean `roughness`?"]);
        check("surface,fit,Ra\n12,H7,1.6", &["line 2: `surface` is not known; if it names faces, call it `face`"]);
        check("face,fit\ntop,H7", &["line 2: `top` is neither a face's number nor a feature's id"]);
        check("x,y,fit\n1,2,H7", &["line 2: a point needs a number for each of x, y and z"]);
        check(r#"[{"face": 12, "fit": true}]"#, &["annotation 1: `fit` takes text or a number, not true"]);
        check("[12]", &["expected an annotation in braces, not 12"]);
    }
}
