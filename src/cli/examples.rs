//! The examples at the foot of each command's `--help`. A test parses them all, and runs those that name `examples/`.

use clap::Command;

/// Under each command's name; the top level has none. An example may count on what those above it store.
const EXAMPLES: &str = r#"
[]
sidecad features examples/motor-mount.step
sidecad diff examples/motor-mount.step examples/motor-mount-b.step
sidecad plan examples/drive-shaft.step --quantity 20
sidecad serve
sidecad help features

[serve]
sidecad serve
sidecad serve --config sidecad.toml
sidecad serve --listen 0.0.0.0:7470 --tls-cert server.pem --tls-key server.key

[inspect]
sidecad inspect examples/motor-mount.step
sidecad inspect examples/bearing-flange.step --faces --inches
sidecad inspect housing.step --pmi

[features]
sidecad features examples/motor-mount.step --picture mount.png
sidecad features examples/bearing-flange.step --csv holes.csv
sidecad features examples/sensor-bracket.step --as sheet --json

[unfold]
sidecad unfold examples/sensor-bracket.step --dxf flat.dxf --k-factor 0.42
sidecad unfold bracket.step --bend-table bends.csv --svg flat.svg

[diff]
sidecad diff examples/motor-mount.step examples/motor-mount-b.step --report changes.html
sidecad diff examples/motor-mount.step examples/motor-mount-b.step --routing --quantity 50
sidecad diff master.step supplier-a.step supplier-b.step --length-tolerance 0.05
git config diff.step.command 'sidecad diff --git --'

[register]
sidecad register examples/motor-mount.step examples/motor-mount-b.step
sidecad register casting.step machined.step --pin 412=98 --pin 455=130

[teach]
sidecad teach examples/motor-mount.step --faces 1389,1515 --kind "tapping hole"

[templates]
sidecad templates list
sidecad templates export tapping_hole > tapping-hole.json
sidecad templates import tapping-hole.json --replace
sidecad templates delete tapping_hole

[annotate]
sidecad annotate examples/motor-mount.step "material: EN AW-6082" "ISO 2768-m" "Ra 3.2"
sidecad annotate examples/motor-mount.step --face 415 "datum A" "flatness 0.05"
sidecad annotate examples/motor-mount.step --drawing examples/drawings/MM-140-A.pdf
sidecad annotate MM-140@A --accept 8c1be9bb4e4f:2
sidecad annotate housing.step --from tolerances.csv --replace
sidecad annotate examples/motor-mount.step --clear=roughness

[plan]
sidecad plan examples/sensor-bracket.step --quantity 50 --material 6061 --html traveller.html
sidecad plan shaft.step --annotations shaft.csv --down TURNMILL --why
sidecad plan bracket.step --pin machine=VMC3 --forbid "step=finish,tool=long end mill"
sidecad plan examples/drive-shaft.step --approve="proved out"

[approved]
sidecad approved --stale
sidecad approved examples/drive-shaft.step
sidecad approved examples/drive-shaft.step --withdraw

[parts]
sidecad parts list MM-
sidecad parts show MM-140
sidecad parts remove MM-140@A --force

[events]
sidecad events
sidecad events --after 1041-9f27c3 --follow --json

[shops]
sidecad shops show > shop.toml
sidecad shops save north shop.toml
sidecad shops import-tools north crib.tools --material aluminium
sidecad shops fit north jobs.csv --save
sidecad shops list
sidecad shops delete north

[route]
sidecad route examples/route.json
sidecad route examples/route.json --down drill --time-limit 30

[add]
sidecad add housing.step --number 1130.03 --revision B --drawing housing.pdf
sidecad add examples/ --tag demo
sidecad add pump-body.step --revision C --meta supplier=Acme

[search]
sidecad search examples/motor-mount-b.step --limit 3
sidecad search examples/drive-shaft.step --ignore-scale --class turned

[match]
sidecad match examples/motor-mount.step examples/motor-mount-b.step --faces 1389,1515
sidecad match examples/motor-mount.step --faces 1389,1515 --tag demo

[families]
sidecad families
sidecad families --min-similarity 0.9 --class sheet

[duplicates]
sidecad duplicates --mirrors

[library]
sidecad library list --tag demo
sidecad library show motor-mount.step
sidecad library edit motor-mount.step --revision B --untag demo
sidecad library remove motor-mount.step

[query]
sidecad query examples/queries/round-holes.query examples/motor-mount.step
sidecad query examples/queries/countersinks.query --library

[queries]
sidecad queries language
sidecad queries check examples/queries/dowel-pairs.query
sidecad queries save examples/queries/o-ring-grooves.query --name seals
sidecad queries list
sidecad queries show seals
sidecad queries register seals --kind o_ring_groove
sidecad queries unregister seals
sidecad queries delete seals

[jobs]
sidecad jobs add parts/ --tag legacy
sidecad jobs plan parts/ --quantity 50 --id quote --detach
sidecad jobs call Unfold brackets/
sidecad jobs list
sidecad jobs show quote
sidecad jobs wait quote
sidecad jobs results quote --out plans/
sidecad jobs cancel quote
sidecad jobs delete quote

[backup]
sidecad backup backups/monday

[restore]
sidecad restore backups/monday --data-dir restored

[verify]
sidecad verify
sidecad verify backups/monday

[token]
sidecad token create admin --role admin --all-projects
sidecad token create mes --role write --project pumps --days 365
sidecad token list --project pumps
sidecad token revoke mes --project pumps

[audit]
sidecad audit --project pumps --since 2026-03-01

[whoami]
sidecad whoami --server http://127.0.0.1:7470

[completions]
sidecad completions bash > ~/.local/share/bash-completion/completions/sidecad
sidecad completions zsh > ~/.zfunc/_sidecad
sidecad completions fish > ~/.config/fish/completions/sidecad.fish
sidecad completions powershell >> $PROFILE
"#;

pub fn attach(top: Command) -> Command {
    with_examples(top, &section("")).mut_subcommands(|command| {
        let examples = section(command.get_name());
        // A command such as `shops save` shows its own among those of `shops`.
        with_examples(command, &examples).mut_subcommands(|inner| {
            let is_own = |example: &&str| example.split(' ').nth(2) == Some(inner.get_name());
            let own: Vec<_> = examples.iter().copied().filter(is_own).collect();
            with_examples(inner, &own)
        })
    })
}

fn section(name: &str) -> Vec<&'static str> {
    let heading = format!("[{name}]");
    EXAMPLES.lines().skip_while(|line| *line != heading).skip(1).take_while(|line| !line.is_empty()).collect()
}

fn with_examples(command: Command, examples: &[&str]) -> Command {
    if examples.is_empty() {
        return command;
    }
    let style = *command.get_styles().get_header();
    command.after_help(format!("{style}Examples:{style:#}\n  {}", examples.join("\n  ")))
}
