//! Drawings as files: what is stored of them, what is left open, and those that are refused.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::daemon::Daemon;
use crate::support::wire::Protocol;
use crate::support::{Desk, example, example_drawing, list};

pub fn texts(set: &Value) -> Vec<&str> {
    list(&set["annotations"]).iter().flat_map(|it| list(&it["texts"])).map(|text| text.as_str().unwrap()).collect()
}

pub fn open_callout(set: &Value) -> &Value {
    let open = Vec::from_iter(list(&set["drawing"]["callouts"]).iter().filter(|it| it["open"] == true));
    assert_eq!(open.len(), 1, "{open:?}");
    open[0]
}

pub fn warnings_of(plan: &Value, kind: &str) -> Vec<String> {
    let own = list(&plan["warnings"]).iter().filter(|warning| warning["kind"] == kind);
    own.map(|warning| warning["message"].as_str().unwrap().into()).collect()
}

/// A PDF with no table of its objects, which readers then look for. The first stream is each page's content.
fn pdf(pages: usize, streams: &[(&str, &[u8])]) -> Vec<u8> {
    let font = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>";
    let page = |number| {
        format!(
            "{number} 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 842 595]/Contents 4 0 R/Resources<<{font}/XObject<</X 5 0 R>>>>>>endobj\n"
        )
    };
    let numbers = 10..10 + pages;
    let kids = String::from_iter(numbers.clone().map(|number| format!("{number} 0 R ")));
    let head = format!(
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Count {pages}/Kids[{kids}]>>endobj\n"
    );
    let mut file = String::from_iter([head].into_iter().chain(numbers.map(page))).into_bytes();
    for (&(entries, content), number) in streams.iter().zip(4..) {
        writeln!(file, "{number} 0 obj<<{entries}/Length {}>>stream", content.len()).unwrap();
        file.extend([content, b"\nendstream endobj\n"].concat());
    }
    [&file[..], b"trailer<</Root 1 0 R>>\n%%EOF\n"].concat()
}

fn deflated(pieces: impl Iterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    pieces.for_each(|piece| packer.write_all(piece.as_ref()).unwrap());
    packer.finish().unwrap()
}

/// A drawing of the motor mount that has only notes, and its overall sizes.
pub fn notes(lines: &[&str]) -> Vec<u8> {
    let text = |(line, row)| format!("BT /F 10 Tf 60 {} Td ({line}) Tj ET\n", 40 * row);
    pdf(1, &[("", String::from_iter(["140", "80"].iter().chain(lines).zip(1..).map(text)).as_bytes())])
}

#[test]
fn what_is_sure_is_stored_and_the_rest_is_accepted_or_dismissed() {
    let (desk, mount) = (Desk::new(), example("motor-mount"));
    let set = desk.json(&["annotate", &mount, "--drawing", &example_drawing(), "Ra 6.3"])["set"].take();
    let stored = [
        "material: EN AW-6082",
        "coating: Anodise black",
        "ISO 2768-m",
        "Ra 6.3",
        "16 ±0.05",
        "Ø38.1 H7",
        "M6x1 depth 10",
    ];
    assert_eq!(texts(&set), stored);
    let open = open_callout(&set);
    assert_eq!((&open["text"], list(&open["candidates"]).len()), (&json!("M5x0.8"), 4));
    let id = open["id"].as_str().unwrap();
    assert_eq!(warnings_of(&desk.json(&["plan", &mount]), "open_callout").len(), 1);

    desk.refuses(&["annotate", &mount, "--accept", id], "4 candidates");
    desk.refuses(&["annotate", &mount, "--accept", &format!("{id}:5")], "only 4");
    desk.text(&["annotate", &mount, "--accept", &format!("{id}:1")]);
    let accepted = desk.json(&["annotate", &mount, "--accept", &format!("{id}:2")])["set"].take();
    let tapped = list(&accepted["annotations"]).iter().find(|it| it["thread"] == "M5x0.8").unwrap();
    assert_eq!(
        json!(Vec::from_iter(list(&tapped["faces"]).iter().map(|it| &it["id"]))),
        open["candidates"][1]["faces"]
    );
    assert!(warnings_of(&desk.json(&["plan", &mount]), "open_callout").is_empty());
    // What was accepted outlives a second reading.
    let again = desk.json(&["annotate", &mount, "--drawing", &example_drawing(), "Ra 6.3"]);
    assert_eq!(again["set"], accepted);
    // A reply reads back as a file.
    assert_eq!(
        desk.json(&["annotate", &mount, "--from", desk.write("set.json", again.to_string())])["set"]["annotations"],
        accepted["annotations"]
    );

    // A sure callout that is removed is open again, until it is dismissed.
    let cleared = desk.json(&["annotate", &mount, "--clear=coating"])["set"].take();
    let dismissed = desk.json(&["annotate", &mount, "--dismiss", open_callout(&cleared)["id"].as_str().unwrap()]);
    assert!(list(&dismissed["set"]["drawing"]["callouts"]).iter().all(|it| it["open"] == false));
    let again = desk.json(&["annotate", &mount, "--drawing", &example_drawing()]);
    assert_eq!(texts(&again["set"]), texts(&dismissed["set"]));
    assert_eq!(texts(&desk.json(&["annotate", &mount, "--remove-drawing"])["set"]), ["Ra 6.3"]);
}

#[test]
fn a_new_drawing_replaces_what_the_last_one_asked() {
    let (desk, mount) = (Desk::new(), example("motor-mount"));
    desk.text(&["annotate", &mount, "--drawing", &example_drawing(), "--face", "415", "datum A"]);
    let set = desk.json(&["annotate", &mount, "--drawing", desk.write("new.pdf", notes(&["Material: C45"]))]);
    assert_eq!(texts(&set["set"]), ["material: C45", "datum A"]);
    let foreign = desk.write("foreign.pdf", pdf(1, &[("", b"BT /F 10 Tf 60 60 Td (Material: Brass) Tj ET")]));
    desk.refuses(&["annotate", &mount, "--drawing", foreign], "does not match the model, and `new.pdf` does");
    assert_eq!(desk.json(&["add", &mount, "--drawing", foreign])["records"][0]["set"], set["set"]);
    let recorded = desk.json(&["add", &mount, "--drawing", foreign, "--number", "P-1"]);
    assert_eq!(recorded["records"][0]["set"], set["set"]);
}

#[test]
fn what_was_typed_holds_over_a_drawing_and_outlives_it() {
    let (desk, mount) = (Desk::new(), example("motor-mount"));
    desk.text(&["annotate", &mount, "material: 7075"]);
    desk.text(&["annotate", &mount, "--faces", "764,781", "M5"]);
    let set = desk.json(&["annotate", &mount, "--drawing", &example_drawing()])["set"].take();
    assert_eq!(texts(&set)[0], "material: 7075");
    assert_eq!(open_callout(&set)["remark"], "`material: 7075` was typed there, and holds");
    // To type it again, with the drawing in sight, settles it.
    desk.text(&["annotate", &mount, "material: 7075"]);
    assert!(warnings_of(&desk.json(&["plan", &mount]), "open_callout").is_empty());
    assert_eq!(open_callout(&desk.json(&["annotate", &mount, "--clear=material"])["set"])["words"], "EN AW-6082");
    assert_eq!(texts(&desk.json(&["annotate", &mount, "--remove-drawing"])["set"]), ["M5x0.8"]);
}

#[test]
fn a_typed_fit_keeps_a_drawing_s_thread_out_and_what_is_typed_anew_is_not_the_drawing_s() {
    let (desk, mount) = (Desk::new(), example("motor-mount"));
    desk.text(&["annotate", &mount, "--faces", "1389,1414", "H7"]);
    let read = desk.text(&["annotate", &mount, "--drawing", &example_drawing()]);
    assert!(read.contains("`Ø5 H7` was typed there") && !read.contains("M6x1"), "{read}");
    desk.text(&["annotate", &mount, "--clear"]);
    desk.text(&["annotate", &mount, "Ra 3.2"]);
    assert_eq!(texts(&desk.json(&["annotate", &mount, "--remove-drawing"])["set"]), ["Ra 3.2"]);
}

#[test]
fn a_plan_takes_a_drawing_without_storing_it() {
    let (desk, mount) = (Desk::new(), example("motor-mount"));
    let plan = desk.json(&["plan", &mount, "--drawing", &example_drawing()]);
    assert_eq!([&plan["partNumber"], &plan["revision"], &plan["givenMaterial"]], ["MM-140", "A", "EN AW-6082"]);
    assert!(plan["setups"].to_string().contains("tap M6"));
    assert_eq!(warnings_of(&plan, "open_callout").len(), 1);
    assert!(!desk.path("data").exists());
}

#[test]
fn add_pairs_a_pdf_with_the_step_file_of_its_name() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("parts")).unwrap();
    for (from, to) in [
        (example("motor-mount"), "parts/mount.v2.STEP"),
        (example_drawing(), "parts/mount.v2.PDF"),
        (example("drive-shaft"), "parts/shaft.stp"),
    ] {
        std::fs::copy(from, desk.path(to)).unwrap();
    }
    desk.write("parts/shaft.pdf", "not a drawing");
    let added = desk.json(&["add", "parts"]);
    assert_eq!((list(&added["added"]).len(), list(&added["records"]).len()), (2, 1));
    assert_eq!(added["records"][0]["revision"]["name"], "MM-140@A");
    // The same folder again leaves a correction alone.
    desk.text(&["annotate", "MM-140@A", "material: 7075"]);
    assert_eq!(texts(&desk.json(&["add", "parts"])["records"][0]["set"])[0], "material: 7075");
}

#[tokio::test]
async fn a_bad_pdf_is_refused_by_its_cause_and_harms_nothing() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let mount = example("motor-mount");
    let annotate = |file| ["annotate", &mount, "--server", &daemon.url, "--drawing", file].map(String::from);
    let good = std::fs::read(example_drawing()).unwrap();
    let stored = desk.json(&annotate(desk.write("good.pdf", &good)).each_ref().map(String::as_str));

    let picture = "/Subtype/Image/Width 1/Height 1/ColorSpace/DeviceGray/BitsPerComponent 8";
    let spaces = vec![b' '; 1 << 20];
    let bomb = deflated(deflated(std::iter::repeat_n(&spaces, 700)).chunks(1 << 20));
    let form = |next| format!("/Subtype/Form/BBox[0 0 9 9]/Resources<</XObject<</X {next} 0 R>>>>");
    let (forms, fan) = ([6, 7, 8, 9].map(form), "/X Do ".repeat(1000));
    let endless =
        Vec::from_iter([""].into_iter().chain(forms.iter().map(String::as_str)).map(|it| (it, fan.as_bytes())));
    let cases = [
        (b"ISO-10303-21;".to_vec(), "not a PDF"),
        (good[..good.len() / 2].to_vec(), "damaged"),
        (b"%PDF-1.7\n%%EOF".to_vec(), "damaged"),
        (pdf(1, &[("", b"842 0 0 595 0 0 cm /X Do"), (picture, b"x")]), "a scan"),
        (pdf(1, &[("", b"q 842 0 0 595 0 0 cm /X Do Q BT /F 10 Tf 9 9 Td (4X M6) Tj ET"), (picture, b"x")]), "a scan"),
        (pdf(1, &[("", b"0 0 m 99 99 l S")]), "no text"),
        (pdf(21, &[("", b"")]), "20 pages"),
        ([&good[..], &vec![0; 16 << 20]].concat(), "16 MiB"),
        (pdf(1, &[("/Filter[/FlateDecode/FlateDecode]", &bomb)]), "past the limit"),
        (pdf(1, &[("", b"/X Do"), (&form(5), b"/X Do /X Do")]), "damaged"),
        (pdf(1, &endless), "seconds to open"),
    ];
    for (file, cause) in cases {
        desk.refuses(&annotate(desk.write("bad.pdf", file)).each_ref().map(String::as_str), cause);
    }
    assert_eq!(desk.json(&["annotate", &mount, "--server", &daemon.url]), stored);

    let (wire, id) = (daemon.over(Protocol::Json), &stored["set"]["modelId"]);
    let page = wire.call("AnnotationService/GetDrawing", json!({"modelId": id, "page": 0})).await.reply();
    assert!(page["svg"].as_str().unwrap().starts_with("<svg"));
    assert_eq!(wire.call("AnnotationService/GetDrawing", json!({"modelId": id, "page": 1})).await.reason, "NOT_FOUND");
}
