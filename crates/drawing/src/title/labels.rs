//! The labels of title blocks and notes, in English, German and Chinese.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::words::pattern;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Material,
    Treatment,
    /// A coating or a roughness.
    Finish,
    /// The part's own, which holds over the drawing's.
    PartNumber,
    DrawingNumber,
    Revision,
    /// Of the part, if nothing gives a revision; or else of the template or the program.
    Version,
    Title,
    /// One that is known only so that it is not taken for a value.
    Other,
}

const NUMBER: &str = r"[ .-]*(?:number|nummer|no|nr|#)";

static LABELS: LazyLock<Vec<(Field, Regex)>> = LazyLock::new(|| {
    let labels = [
        (Field::PartNumber, format!("(?:part|item|sach|teile?|artikel|ident|material){NUMBER}|p/n|零件[编图代]?号|物料编[号码]|料号")),
        (Field::DrawingNumber, format!("(?:drawing|dwg|drg|document|doc|zeichnungs|zeichn|zeichng|zchng|dokumenten|dokument){NUMBER}|图样代号|图纸编号|图 ?号|代 ?号")),
        (Field::Material, "material|mat'?l|werkstoff|材 ?料(?:标记|牌号|名称)?|材 ?质".into()),
        (Field::Treatment, "heat[ -]?treat(?:ment)?|treatment|hardness|wärmebehandlung|härte|热处理|硬度".into()),
        (Field::Finish, "surface (?:finish|treatment|protection)|finish|coating|plating|oberflächen(?:behandlung|schutz|güte)|oberfläche|beschichtung|表面处理|表处".into()),
        (Field::Other, "revision (?:history|table)|revisions|do not scale.*|date of issue|(?:general )?tolerances?|allgemeintoleranz(?:en)?".into()),
        (Field::Revision, "revision|rev|issue|änderungs(?:index|stand)|änd(?:erung)?|index|zust(?:and)?|版 ?本号?|版 ?次".into()),
        (Field::Version, "version".into()),
        (Field::Title, "title|description|part name|benennung|bezeichnung|titel|(?:图样|零件)?名 ?称".into()),
        (Field::Other, "date|name|scale|sheet|size|weight|mass|drawn|checked|approved|zone|by|qty|quantity|units?|halbzeug|datum|maßstab|massstab|blatt|format|gewicht|masse|bearb|gepr|norm|spr|比 ?例|重 ?量|质 ?量|数 ?量|件 ?数|日 ?期|设 ?计|审 ?核|制 ?图|校 ?对|批 ?准|工 ?艺|标记|处数|签名|阶段标记|共.*张.*|第.*张".into()),
    ];
    Vec::from_iter(
        labels.map(|(field, words)| (field, pattern(&format!(r"^(?:{words})(?:\.|\b|$|([^\x00-\x7f]|[ :/(]))")))),
    )
});
static BULLET: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(?:\d{1,2} ?[.)、] ?|\d{1,2} ?- |[-•*] ?)([^\d])"));

/// A note without its number in a list.
pub fn without_bullet(words: &str) -> &str {
    BULLET.captures(words).and_then(|found| found.get(1)).map_or(words, |first| words[first.start()..].trim())
}

/// A line that starts with a label.
pub struct Labelled<'a> {
    pub field: Field,
    pub has_colon: bool,
    pub rest: &'a str,
}

pub fn read(words: &str) -> Option<Labelled<'_>> {
    let (field, mut rest) = first_label(without_bullet(words).trim_start_matches('('))?;
    // The same again in another language.
    while let Some((_, after)) = first_label(rest.trim_start_matches([' ', '/', ',', '(', '|'])) {
        rest = after;
    }
    let rest = rest.trim_start_matches([' ', ')']);
    Some(Labelled { field, has_colon: rest.starts_with(':'), rest: rest.trim_start_matches([':', ' ']) })
}

fn first_label(words: &str) -> Option<(Field, &str)> {
    // Letter by letter, so that places in it are places in `words`.
    let small =
        |letter: char| letter.to_lowercase().next().filter(|it| it.len_utf8() == letter.len_utf8()).unwrap_or(letter);
    let lower = String::from_iter(words.chars().map(small));
    LABELS.iter().find_map(|(field, label)| {
        let found = label.captures(&lower)?;
        Some((*field, &words[found.get(1).map_or(found[0].len(), |next| next.start())..]))
    })
}
