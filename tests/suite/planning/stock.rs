//! The stock after each set-up, and shops from before there were fixtures.

use serde_json::{Value, json};

use super::checker::{checked, operations};
use super::shop_without_catalogue;
use crate::support::daemon::Daemon;
use crate::support::wire::Protocol;
use crate::support::{Desk, example, fixture, list, number};

fn volume_of(stl: &std::path::Path) -> f64 {
    let mesh = stl_io::read_stl(&mut std::fs::File::open(stl).unwrap()).unwrap();
    let cones = mesh.faces.iter().map(|face| {
        let [a, b, c] = face.vertices.map(|corner| nalgebra::Vector3::from(mesh.vertices[corner].0.map(f64::from)));
        a.cross(&b).dot(&c) / 6.0
    });
    cones.sum()
}

#[test]
fn each_set_up_s_stock_is_what_its_operations_leave() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("models")).unwrap();
    let [stale, own] = ["models/setup-9-stock.stl", "models/setup-9-notes.stl"].map(|name| desk.write(name, "solid"));
    let shop = shop_without_catalogue(&desk);
    let plan = desk.json(&["plan", &example("motor-mount"), "--shop", shop, "--stock-models", "models"]);
    assert_eq!([stale, own].map(|name| desk.path(name).exists()), [false, true]);
    let mut left: f64 = ["x", "y", "z"].map(|axis| number(&plan["stock"]["size"][axis])).iter().product();
    let machining: Vec<_> = list(&plan["setups"]).iter().filter(|setup| setup["machineKind"] == "mill").collect();
    assert!(machining.len() > 1 && plan["verified"] == true, "{plan}");
    for setup in machining {
        left -= list(&setup["operations"]).iter().map(|operation| number(&operation["removedVolume"])).sum::<f64>();
        let [stock, fixture] =
            ["stock", "fixture"].map(|it| volume_of(&desk.path(&format!("models/setup-{}-{it}.stl", setup["number"]))));
        assert!((stock / left - 1.0).abs() < 0.01 && fixture > stock, "{stock} for {left}, in {fixture}");
    }
}

#[test]
fn what_no_tool_reaches_is_measured_and_said_before_the_price() {
    let (desk, file) = (Desk::new(), fixture("awkward"));
    let plan = checked(&desk, &file, &[]);
    let lump = &plan["simulation"]["leftovers"][0];
    assert!(
        number(&lump["volume"]) > 1000.0 && list(&lump["faces"]).contains(&plan["unmade"][0]["faces"][0]),
        "{plan}"
    );
    let sheet = desk.text(&["plan", &file]);
    assert!(
        sheet.find("INCOMPLETE").unwrap() < sheet.find("Batch:").unwrap() && !sheet.contains("Verified"),
        "{sheet}"
    );
}

#[test]
fn a_shop_of_format_1_has_its_own_holder_and_the_usual_fixtures() {
    let desk = Desk::new();
    let today = desk.text(&["shops", "show"]);
    let old = today[..today.find("[[holders]]").unwrap()].replace("format = 2", "format = 1");
    let shop = desk.write("old.toml", old.replace("[rules]", "[rules]\nholder_diameter = 33\nshank = 25"));
    let plan = checked(&desk, &fixture("patterns"), &["--shop", shop]);
    assert_eq!((&plan["verified"], &plan["setups"][1]["fixture"]), (&Value::Bool(true), &"vice".into()));
    let drill = operations(&plan).into_iter().find(|operation| operation["toolKind"] == "drill").unwrap();
    assert_eq!(
        [number(&drill["holderDiameter"]), (number(&drill["stickOut"]) - number(&drill["reachNeeded"])).floor()],
        [33.0, 25.0]
    );
    desk.refuses(
        &["plan", &fixture("patterns"), "--shop", desk.write("bare.toml", old)],
        "give `holder_diameter` and `shank`",
    );
}

#[tokio::test]
async fn the_stock_s_mesh_loses_what_each_operation_removes() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let request = json!({"request": {"modelId": daemon.upload(&example("bearing-flange")).await}, "byOperation": true});
    let replies = daemon.over(Protocol::Json).call("PlanService/PlanWithStock", request).await.messages;
    let pieces = Vec::from_iter(replies[1..].iter().map(|it| &it["mesh"]).filter(|it| it["isFixture"] == false));
    let joined = |field: &str| Vec::from_iter(pieces.iter().flat_map(|piece| list(&piece[field])).map(number));
    let (positions, corners, groups) = (joined("positions"), joined("triangles"), joined("groups"));
    let volume_after = |operation: f64| {
        let is_there = |group: f64| {
            let [added, removed] =
                ["addedBy", "removedBy"].map(|it| number(&pieces[0]["surfaces"][group as usize][it]));
            added <= operation && (removed == 0.0 || removed > operation)
        };
        let point = |corner: f64| nalgebra::Vector3::from_column_slice(&positions[3 * corner as usize..][..3]);
        let present = corners.chunks(3).zip(&groups).filter(|&(_, &group)| is_there(group));
        present.map(|(it, _)| point(it[0]).dot(&point(it[1]).cross(&point(it[2]))) / 6.0).sum::<f64>()
    };
    let blank = volume_after(0.0);
    let mut left = blank;
    for operation in operations(&replies[0]["plan"]) {
        left -= number(&operation["removedVolume"]);
        assert!(
            (volume_after(number(&operation["number"])) - left).abs() < 0.005 * blank,
            "{}",
            operation["description"]
        );
    }
    assert!(left < 0.6 * blank);
}
