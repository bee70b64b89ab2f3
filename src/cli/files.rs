//! The files that a command is given, and those that it writes.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use sidecad_drawing::pdf;
use walkdir::{DirEntry, WalkDir};

use super::refusal::{Outcome, Refusal};
use crate::store::ModelId;

pub fn load(path: &Path) -> Outcome<Vec<u8>> {
    std::fs::read(path).map_err(|error| Refusal::about(path.display(), error))
}

/// Refuses an empty file, which in a request would mean that none was given.
pub fn load_non_empty(path: &Path) -> Outcome<bytes::Bytes> {
    let bytes = load(path)?;
    if bytes.is_empty() { Err(Refusal::about(path.display(), "the file is empty")) } else { Ok(bytes.into()) }
}

/// Certificates or a key, in whichever encoding an editor or a shell saved them.
pub fn load_pem(path: &Path) -> Outcome<Vec<u8>> {
    Ok(sidecad_base::typed::decode(&load(path)?).into_bytes())
}

/// Writes a result, but never over a model: `--csv a.step b.step` is an easy slip.
pub fn save(path: &Path, content: &[u8]) -> Outcome {
    if is_named_as_step(path) && path.exists() {
        return Err(Refusal::about(path.display(), "the result would replace this STEP file; give it another name"));
    }
    std::fs::write(path, content).map_err(|error| Refusal::about(path.display(), error))
}

/// As [`save`], for a result that is written only if a flag names its file.
pub fn save_if_named(path: Option<&Path>, content: &str) -> Outcome {
    path.map_or(Ok(()), |path| save(path, content.as_bytes()))
}

fn is_named_as_step(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    [".step", ".stp", ".p21", ".stpz", ".step.gz", ".stp.gz"].iter().any(|ending| name.ends_with(ending))
}

/// Each path that is no folder, and each folder's STEP files in the order of their names, but for hidden ones.
pub fn step_files(paths: &[PathBuf]) -> Vec<Outcome<PathBuf>> {
    let is_hidden = |entry: &DirEntry| entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(Ok(path.clone()));
            continue;
        }
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| !is_hidden(entry)) {
            match entry {
                Ok(entry) if entry.file_type().is_file() && is_named_as_step(entry.path()) => {
                    files.push(Ok(entry.into_path()));
                }
                Ok(_) => {}
                Err(error) => files.push(Err(Refusal(error.to_string()))),
            }
        }
    }
    files
}

/// An argument stands for a stored model if it is spelt as an id or as `NUMBER@REVISION`, and no file has that name.
pub fn as_model_id(argument: &Path) -> Option<&str> {
    let is_name = |text: &&str| text.parse::<ModelId>().is_ok() || text.contains('@') && !is_named_as_step(argument);
    argument.to_str().filter(|text| is_name(text) && !argument.exists())
}

/// A drawing's name and bytes; both are empty if there is none.
pub fn load_drawing(path: Option<&Path>) -> Outcome<(String, bytes::Bytes)> {
    let Some(path) = path else { return Ok(Default::default()) };
    // An endless file is read no further than it takes to refuse it.
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(pdf::LARGEST_FILE as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| Refusal::about(path.display(), error))?;
    pdf::check(&bytes).map_err(|error| Refusal::about(path.display(), error))?;
    Ok((path.file_name().unwrap_or_default().to_string_lossy().into(), bytes.into()))
}

/// The PDF of each STEP file that has one of its name beside it, in any case; and the other PDFs of those folders.
pub fn drawings_beside<'a>(files: impl Iterator<Item = &'a PathBuf>) -> (HashMap<PathBuf, PathBuf>, Vec<PathBuf>) {
    let ends_in = |file: &Path, ending: &str| file.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    let name = |file: &Path| {
        let unpacked = if ends_in(file, "gz") { file.with_extension("") } else { file.into() };
        unpacked.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
    };
    let (mut folders, mut pairs) = (BTreeMap::new(), HashMap::new());
    for file in files.filter(|file| as_model_id(file).is_none()) {
        let folder = file.parent().unwrap_or(Path::new(""));
        let pdfs = folders.entry(folder).or_insert_with(|| {
            let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
            let pdfs = entries.map(|entry| folder.join(entry.file_name())).filter(|it| ends_in(it, "pdf"));
            pdfs.map(|pdf| (name(&pdf), pdf)).collect::<BTreeMap<_, _>>()
        });
        pairs.extend(pdfs.get(&name(file)).filter(|pdf| *pdf != file).map(|pdf| (file.clone(), pdf.clone())));
    }
    let paired: HashSet<_> = pairs.values().collect();
    let others = folders.into_values().flat_map(BTreeMap::into_values).filter(|pdf| !paired.contains(pdf)).collect();
    (pairs, others)
}

/// The id that a file's model has, or would have.
pub async fn hash(file: &Path) -> Outcome<String> {
    let path = file.to_owned();
    let hash = tokio::task::spawn_blocking(move || {
        std::io::Result::Ok(blake3::Hasher::new().update_reader(File::open(path)?)?.finalize().to_string())
    });
    hash.await.unwrap_or_else(|error| Err(error.into())).map_err(|error| Refusal::about(file.display(), error))
}
