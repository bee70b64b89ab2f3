use std::io::{Cursor, Write};

use serde_json::{Value, json};

use super::files::{MOST_BYTES, MOST_TOOLS};
use super::*;
use crate::shop::{JOB_SHOP, MOST_HOLDERS, Sizes, Tool};

fn file(name: &str, json: Value) -> LibraryFile {
    LibraryFile { name: name.into(), content: json.to_string().into() }
}

fn fusion(tools: &[Value]) -> [LibraryFile; 1] {
    [file("crib.json", json!({"data": tools, "version": 36}))]
}

fn zipped(content: &[u8]) -> [LibraryFile; 1] {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("tools.json", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(content).unwrap();
    [LibraryFile { name: "crib.tools".into(), content: archive.finish().unwrap().into_inner() }]
}

fn tool(name: &str, shape: &str, geometry: Value) -> Value {
    json!({"description": name, "type": shape, "unit": "millimeters", "geometry": geometry})
}

/// A Ø6 end mill with 20 mm of flutes.
fn held(name: &str, holder_diameter: f64, stick_out: f64) -> Value {
    let mut mill = tool(name, "flat end mill", json!({"DC": 6, "LCF": 20, "LB": stick_out}));
    let segment = |diameter, height| json!({"lower-diameter": diameter, "upper-diameter": diameter, "height": height});
    mill["holder"] = json!({"description": "chuck", "segments": [segment(holder_diameter, 50), segment(99.0, 20)]});
    mill
}

fn with_presets(presets: Value) -> [LibraryFile; 1] {
    let mut mill = tool("mill", "flat end mill", json!({"DC": 6, "LCF": 20}));
    mill["start-values"] = json!({"presets": presets});
    fusion(&[mill])
}

fn import_into(text: &str, files: &[LibraryFile], options: &ImportOptions) -> Result<Imported, ImportError> {
    import(&Shop::read(text.as_bytes()).unwrap(), text, files, options, &Cancel::default())
}

/// Into this shop, and checks that a second import changes nothing.
#[track_caller]
fn imported(text: &str, files: &[LibraryFile], options: &ImportOptions) -> Imported {
    let first = import_into(text, files, options).unwrap();
    let second = import_into(&first.edited.text, files, options).unwrap();
    assert_eq!(second.edited.text, first.edited.text);
    assert!(second.report.tools.iter().all(|tool| matches!(tool.outcome, Outcome::Unchanged | Outcome::LeftOut)));
    first
}

#[track_caller]
fn plainly(files: &[LibraryFile]) -> Imported {
    imported(JOB_SHOP, files, &ImportOptions::default())
}

fn named<'a>(imported: &'a Imported, name: &str) -> &'a Tool {
    imported.edited.shop.tools.iter().find(|tool| tool.name == name).unwrap()
}

/// Each tool as `name: kind diameter x length`, with its angle, width and number, or with why it was left out.
fn summary(imported: &Imported) -> Vec<String> {
    let describe = |report: &ToolReport| {
        if report.outcome == Outcome::LeftOut {
            return format!("{}: {}", report.name, report.notes[0]);
        }
        let tool = named(imported, &report.name);
        let Some(Sizes::List(sizes)) = &tool.sizes else { panic!("{tool:?}") };
        let length = sidecad_base::units::number(sizes[0] * tool.reach, 4);
        let angle = tool.angle.map(|angle| format!(" {angle}°")).unwrap_or_default();
        let width = if tool.width > 0.0 { format!(" wide {}", tool.width) } else { String::new() };
        let number = tool.number.map(|number| format!(" T{number}")).unwrap_or_default();
        format!("{}: {} {} x {length}{angle}{width}{number}", tool.name, tool.kind.name(), sizes[0])
    };
    imported.report.tools.iter().map(describe).collect()
}

fn speeds(imported: &Imported) -> Vec<(&str, f64)> {
    let rows = named(imported, "mill").feeds.iter();
    rows.map(|row| (row.material.as_deref().unwrap_or("all"), row.rpm.unwrap())).collect()
}

#[test]
fn fusion_s_shapes_become_the_shop_s_kinds() {
    let tools = [
        tool("necked", "ball end mill", json!({"DC": 4, "LCF": 5, "shoulder-length": 20, "shoulder-diameter": 3.8})),
        tool("plain", "flat end mill", json!({"DC": 4, "LCF": 5, "shoulder-length": 20, "shoulder-diameter": 4})),
        tool("plain", "bull nose end mill", json!({"DC": "8", "LCF": 16, "RE": 0.2})),
        tool("bull", "bull nose end mill", json!({"DC": "8", "LCF": 16, "RE": 1})),
        tool("vee", "chamfer mill", json!({"DC": 12, "LCF": 6, "shoulder-length": 40, "LB": 30, "TA": 30})),
        tool("sink", "counter sink", json!({"DC": 16, "LCF": 9, "SIG": 82})),
        tool("dovetail", "dovetail mill", json!({"DC": 20, "LCF": 8, "TA": 30})),
        tool("keyseat", "slot mill", json!({"DC": 19, "LCF": 4, "shoulder-length": 25})),
        tool("", "drill", json!({"DC": 6.8, "LCF": 40, "SIG": 140})),
        tool("drill", "drill", json!({"DC": 5, "LCF": 40})),
        tool("touch", "probe", json!({"DC": 6})),
        tool("pop", "lollipop mill", json!({"DC": 6})),
        tool("blank", "reamer", json!({"LCF": 30})),
    ];
    let expected = [
        "necked: ball_mill 4 x 20",
        "plain: end_mill 4 x 5",
        "plain (2): end_mill 8 x 16",
        "bull: its corner radius would be left in every floor that it finishes",
        "vee: chamfer_mill 12 x 30 60°",
        "sink: chamfer_mill 16 x 9 82°",
        "dovetail: slot_cutter 20 x 8 60°",
        "keyseat: slot_cutter 19 x 25 wide 4",
        "6.8 mm drill: drill 6.8 x 40 140°",
        &format!("drill: {}", LeftOut::NameOfSeries),
        "touch: a probe does not cut",
        "pop: plans have no tool of the shape `lollipop mill`",
        "blank: it has no diameter",
    ];
    assert_eq!(summary(&plainly(&fusion(&tools))), expected);
    assert_eq!(summary(&plainly(&zipped(&fusion(&tools)[0].content))), expected);
}

#[test]
fn inches_are_converted_and_the_shop_s_text_is_kept() {
    let mill = json!({
        "description": "1/4\" rougher", "type": "flat end mill", "unit": "inches", "post-process": {"number": 7},
        "geometry": {"DC": 0.25, "LCF": 0.75, "LB": 1.25, "NOF": 3},
        "holder": {"description": "ER16", "unit": "millimeters",
                   "segments": [{"lower-diameter": 20, "upper-diameter": 36, "height": 80}]},
        "start-values": {"presets": [{"name": "Aluminum - Roughing", "n": 9000, "v_f": 50, "v_f_plunge": 10,
                                      "stepdown": 0.1, "stepover": 0.2, "use-stepover": false}]},
    });
    let entry = r#"
[[tools]]
name = '1/4" rougher'
kind = "end_mill"
diameter = 6.35
length = 19.05
teeth = 3
number = 7
holder = "ER16 +12"
feeds = [
  { material = "aluminium", rpm = 9000, feed = 1270, plunge = 254, step_down = 2.54 },
]
"#;
    let holder = "\n[[holders]]\nname = \"ER16 +12\"\ndiameter = 28\nshank = 12\nlargest = 7\n";
    let text = plainly(&fusion(&[mill])).edited.text;
    assert!(text.contains(entry) && text.contains(holder), "{text}");
    assert_eq!(text.replace(entry, "").replace(holder, ""), JOB_SHOP);
}

#[test]
fn a_drill_feeds_on_its_way_down() {
    let mut drill = tool("five", "drill", json!({"DC": 5, "LCF": 40}));
    drill["start-values"] = json!({"presets": [{"name": "Default preset", "n": 2000, "f_n": 0.1, "v_f": 1000}]});
    let imported = plainly(&fusion(&[drill]));
    assert_eq!(named(&imported, "five").feeds[0].feed, Some(200.0));
    assert_eq!(imported.report.tools[0].notes, ["its point is taken as 118°"]);
}

#[test]
fn presets_go_to_the_materials_that_they_name() {
    let files = with_presets(json!([
        {"name": "MDF", "n": 1},
        {"name": "Low Carbon Steel - Finishing", "n": 2},
        {"name": "Low Carbon Steel - Roughing", "n": 3},
        {"name": "Default preset", "n": 4},
        {"name": "Fast", "material": {"query": "6061"}, "n": 5},
        {"name": "Stainless Steel - Slotting", "n": 6},
        {"name": "Plastics - Slotting", "n": 7},
    ]));
    let first = plainly(&files);
    let known = [("aluminium", 5.0), ("plastic", 7.0), ("stainless steel", 6.0), ("steel", 3.0)];
    assert_eq!(speeds(&first), [&[("all", 4.0)], &known[..]].concat());
    assert_eq!(first.report.tools[0].notes, ["the shop has no material for the feeds `MDF`"]);

    let for_brass = ImportOptions { material: Some("Brass".into()), replace: false };
    let tuned = first.edited.text.replace("length = 20\n", "length = 18 # reground\npace = 0.5\n");
    let second = imported(&tuned, &with_presets(json!([{"name": "Proved", "n": 8}])), &for_brass);
    assert_eq!(speeds(&second)[..3], [("all", 4.0), ("aluminium", 5.0), ("brass", 8.0)]);
    assert_eq!(second.report.tools[0].outcome, Outcome::Updated);
    assert!(second.edited.text.contains("length = 20 # reground\npace = 0.5\n"));
}

#[test]
fn no_tool_gains_clearance_when_holders_are_merged() {
    let sizes: Vec<_> = (0..30).map(|step| (f64::from(12 + step * 7 % 50), f64::from(22 + step * 11 % 45))).collect();
    let tools: Vec<_> = sizes.iter().map(|&(wide, out)| held(&format!("{wide} {out}"), wide, out)).collect();
    let imported = plainly(&fusion(&tools));
    let holders = &imported.edited.shop.holders;
    assert_eq!(holders.len(), MOST_HOLDERS);
    for (wide, out) in sizes {
        let name = named(&imported, &format!("{wide} {out}")).holder.as_ref().unwrap();
        let holder = holders.iter().find(|holder| holder.name == *name).unwrap();
        assert!(holder.diameter >= wide && 20.0 + holder.shank <= out && holder.takes(6.0), "{holder:?}");
    }
}

#[test]
fn like_holders_are_one() {
    let imported = plainly(&fusion(&[held("a", 32.0, 30.0), held("b", 31.5, 32.0), held("c", 39.0, 52.0)]));
    let holders = ["a", "b", "c"].map(|name| named(&imported, name).holder.as_deref().unwrap());
    assert_eq!(holders, ["chuck +10", "chuck +10", "collet holder"]);
}

#[test]
fn a_shop_of_the_first_format_keeps_its_one_holder() {
    let mut old = ShopFile::open(JOB_SHOP).unwrap();
    let root = old.root();
    root.remove("holders");
    root["format"] = toml_edit::value(1);
    root["rules"]["holder_diameter"] = toml_edit::value(45);
    root["rules"]["shank"] = toml_edit::value(25);
    let new = imported(&old.finish().unwrap().text, &fusion(&[held("a", 32.0, 30.0)]), &ImportOptions::default());
    let holders: Vec<_> = new.edited.shop.holders.iter().map(|it| (&*it.name, it.diameter, it.shank)).collect();
    assert_eq!(holders, [("holder", 45.0, 25.0), ("chuck +10", 32.0, 10.0)]);
    assert_eq!(new.edited.shop.format, 2);
}

#[test]
fn replacing_removes_only_the_kinds_that_are_imported() {
    let tools =
        [tool("shell", "face mill", json!({"DC": 63, "LCF": 6})), tool("drill", "drill", json!({"DC": 5, "LCF": 40}))];
    let imported = imported(JOB_SHOP, &fusion(&tools), &ImportOptions { material: None, replace: true });
    let of_kind =
        |kind| Vec::from_iter(imported.edited.shop.tools.iter().filter(|it| it.kind == kind).map(|it| &it.name));
    assert_eq!(of_kind(ToolKind::FaceMill), ["shell"]);
    assert_eq!(of_kind(ToolKind::Drill), ["drill"]);
    assert!(!of_kind(ToolKind::EndMill).is_empty() && !entries::is_series(named(&imported, "drill")));
    assert!(imported.report.tools.iter().any(|tool| tool.name == "long drill" && tool.outcome == Outcome::Removed));
    assert!(imported.edited.text.contains("# `sizes` are diameters"));
}

#[test]
fn a_freecad_library_numbers_its_bits() {
    let bit = |name: &str, shape: &str, parameter| {
        file(&format!("{name}.fctb"), json!({"version": 2, "name": name, "shape": shape, "parameter": parameter}))
    };
    let places = json!([{"nr": 4, "path": "C:\\Bit\\mill.fctb"}, {"nr": 5, "path": "gone.fctb"}]);
    let files = [
        bit("mill", "endmill.fcstd", json!({"Diameter": "6,50 mm", "CuttingEdgeHeight": "2 cm", "Flutes": "3"})),
        file("crib.fctl", json!({"version": 1, "tools": places})),
        bit("twist", "/shapes/drill.fcstd", json!({"Diameter": "1/4 in", "Length": "4.0 \"", "TipAngle": "135.0 °"})),
        bit("vee", "v-bit.fcstd", json!({"Diameter": 10, "Length": "40 mm", "CuttingEdgeAngle": "60 °"})),
        bit("key", "keyway.fcstd", json!({"Diameter": "16 mm", "CuttingEdgeHeight": "3 mm", "NeckHeight": "9 mm"})),
        bit("odd", "endmill.fcstd", json!({"Diameter": "6 ells"})),
    ];
    let expected = [
        "mill: end_mill 6.5 x 20 T4",
        "gone.fctb: its file was not found; give that with the library",
        "twist: drill 6.35 x 50.8 135°",
        "vee: chamfer_mill 10 x 20 60°",
        "key: slot_cutter 16 x 12 wide 3",
        "odd: its Diameter `6 ells` is not a figure in a known unit",
    ];
    assert_eq!(summary(&plainly(&files)), expected);
}

#[test]
fn freecad_s_old_table_is_read() {
    let mill =
        json!({"name": "six", "tooltype": "EndMill", "diameter": 6, "cuttingEdgeHeight": 15, "cuttingEdgeAngle": 180});
    let table = file("table.json", json!({"Version": 1, "Tools": {"3": mill}}));
    assert_eq!(summary(&plainly(&[table])), ["six: end_mill 6 x 15 T3"]);
}

#[test]
fn what_is_no_library_or_too_large_is_refused() {
    let cases = [
        (zipped(&vec![b' '; MOST_BYTES + 1]), "crib.tools: the files come to more than the limit of 8 MiB"),
        (zipped(b"T1,6"), "crib.tools: it is not JSON"),
        ([LibraryFile { name: "cut.tools".into(), content: b"PK\x03\x04".into() }], "cut.tools: the zip archive is"),
        ([file("plan.json", json!([1]))], "plan.json: it is neither"),
        (fusion(&vec![json!({}); MOST_TOOLS + 1]), "there are more than the limit of 1,000 tools"),
    ];
    for (files, cause) in cases {
        let said = import_into(JOB_SHOP, &files, &ImportOptions::default()).err().unwrap().to_string();
        assert!(said.starts_with(cause), "{said}");
    }
}
