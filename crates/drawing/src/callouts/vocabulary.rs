//! What the words beside a callout's figures say of it.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::words::pattern;

const PLACES: &str = "(?:PLCS|PLACES|PL|POSNS?|POSITIONS|LOCATIONS|REQD|HOLES|OFF|STK|STÜCK|MAL|BOHRUNGEN|GEWINDE)";

/// As in `4X M6`, `4-Ø5`, `M6 (4x)`, `M6 THRU X4`, `4 PLACES` and `4处`.
pub static COUNT: LazyLock<Regex> = LazyLock::new(|| {
    let forms = [
        r"^(\d{1,3}) ?(?:[x*] ?-? ?(?:[MØR#�⌴⌵]|\d|\.\d|[A-Z]{3})|- ?[MØ�])".into(),
        r"^(\d{1,2}) M\d".into(),
        r"\( ?x? ?(\d{1,3}) ?x? ?\)".into(),
        format!(r"(?:^|[ (,-])(\d{{1,3}}) ?(?:x ?$|{PLACES}\b|[处个]|孔(?:$|[^深\d]))"),
        r"\b(?:TYP|QTY)[.:]? ?\(?(\d{1,3})\b".into(),
        r"[A-Z]{3} x ?(\d{1,2})$".into(),
    ];
    pattern(&format!("(?im){}", forms.join("|")))
});
/// A depth or a count that a dash sets off from a diameter, where it would pass for a deviation.
pub static SET_OFF: LazyLock<Regex> =
    LazyLock::new(|| pattern(&format!(r"(?i) ?[-�] ?[\d.]+ ?(?:mm ?)?(?:(?:deep|dp|tief|{PLACES})\b|深)")));
/// Holes round a circle, as in `(12 x 30°)`.
static SPACING: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)(\d{1,3}) ?x ?(\d+(?:\.\d+)?)"));
pub static LEFT_HAND: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)(?:^|[^A-Z])L\.?H(?:$|[^A-Z])|left[ -]hand|\blinks(?:gewinde)?\b|左旋|左牙|反牙"));
/// As a table of revisions says of what no longer holds.
pub static OF_A_CHANGE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)\b(?:was|were|war|statt|changed|removed|deleted|geändert|entfällt|entfernt)\b|原为|改为|取消")
});
/// Text that asks for something, whether or not that can be read.
pub static ASKS_SOMETHING: LazyLock<Regex> = LazyLock::new(|| {
    let figures = r"± ?[\d.]+(?:$|[^\d.°])|(?:\d ?| )\+ ?[\d.]*[1-9]|(?:Ø.*[ (]|\d |HOLES )[B-HJKNPb-hjkmnp](?:1[0-3]|[4-9])\b|^[-+] ?0?\.\d*[1-9]|\bIT\d|\bUN[CF]\b|\bR(?:max|[azqt]) ?\d|Ø ?[\d.]+ (?:MAX|MIN)\b|^Ø?0\.\d+(?: [A-Z]){1,3}$";
    let words = r"concentric|\bTIR\b|run-?out|flatness|perpendicular|parallel (?:to|within)|left[ -]hand|linksgewinde|blast|polish|knurl|engrav|\blap\b|\bgrind|ISO ?22081|rundlauf|ebenheit|strahl|polier|rändel|gravier|schleifen|同轴度|跳动|平面度|左旋|喷砂|抛光|滚花|刻字";
    pattern(&format!("{figures}|(?i:{words})"))
});

static WORD: LazyLock<Regex> = LazyLock::new(|| pattern(r"[A-Za-zÄÖÜäöüß]{3,}|[\u{4e00}-\u{9fff}]+"));
/// What a callout may say beside its figures, even with no leader.
static USUAL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)^(?:thru|through|all|deep|depth|min|max|typ|tap(?:ped)?|thread(?:s|ed)?|thd|holes?|places|plcs|un[jr]?(?:c|f|ef|s)?|tief|durch\w*|alles|gewinde\w*|(?:通孔?|贯穿|贯通|均布|孔深?|螺纹|完全|有效|深度?|底孔|攻[丝牙]?|钻|[处个])+)$",
    )
});
/// What says where a hole is, or what else it has, and leaves its thread as it is.
static HARMLESS: LazyLock<Regex> = LazyLock::new(|| {
    let english = "near|far|sides?|both|ends?|from|each|this|other|opposite|the|and|with|for|into|top|bottom|front|back|faces?|wall|one|only|shown|marked|equally|equi|spaced|eqs?|pcd|bolt|circle|dia|full|blind|drill(?:ed)?|pilot|tapping|chamfer|cham|c?bore|c?sink|csk|counter(?:bore|sink|sunk)|spotface|deg|typical|minimum|total|length|long|next|coarse|fine|metric|iso|din|left|right|hand|set|grub|screws?|qty|off|posns?|positions|locations|reqd|external|internal";
    let german = "links(?:gewinde)?|rechts|beidseitig|auf|mit|und|für|von|mal|stk|stück|tiefe|bohrung(?:en)?|kernloch|senkung|fase|lochkreis|teilkreis|umfang|verteilt|gleichmäßig|gewindelänge";
    let chinese = "(?:通孔?|贯穿|贯通|均布|孔口?|螺纹|完全|有效|深度?|底|攻[丝牙]?|钻|[处个]|[左右][旋牙]|反牙|[两双正反背][端面侧]|倒角|沉头?|锪平|圆周|吊环|紧定|螺钉)+";
    pattern(&format!("(?i)^(?:{english}|{german}|{chinese})$"))
});

pub fn count(words: &str) -> Option<usize> {
    let stated = COUNT.captures(words).and_then(|found| found.iter().skip(1).flatten().next()?.as_str().parse().ok());
    let round = SPACING.captures_iter(words).find_map(|found| {
        let (count, angle) = (found[1].parse::<u16>().ok()?, found[2].parse::<f64>().ok()?);
        ((f64::from(count) * angle - 360.0).abs() < 1.0).then_some(count.into())
    });
    round.or(stated).filter(|&count| count > 0)
}

fn unusual(words: &str) -> impl Iterator<Item = &str> {
    WORD.find_iter(words).map(|word| word.as_str()).filter(|word| !USUAL.is_match(word))
}

pub fn is_prose(words: &str) -> bool {
    unusual(words).any(|word| word.chars().count() > 1)
}

/// One that may make a thread another, as `HELICOIL` and `NOT` do.
pub fn unknown_word(words: &str) -> Option<String> {
    /// A sentence in brackets is a remark to the reader, unless it speaks of an insert.
    static REMARK: LazyLock<Regex> = LazyLock::new(|| pattern(r"\((?:[^\s()]+\s+){2,}[^()]*\)"));
    static INSERT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)coil|insert|einsatz|\bSTI\b"));
    let words = if INSERT.is_match(words) { words.into() } else { REMARK.replace_all(words, " ") };
    unusual(&words).find(|word| !HARMLESS.is_match(word)).map(String::from)
}
