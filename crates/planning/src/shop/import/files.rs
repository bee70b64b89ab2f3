//! Tells the files of tool libraries apart by what is in them, and reads them within limits.

use std::io::{Cursor, Read};

use serde_json::Value;
use sidecad_base::typed;

use super::listed::{LeftOut, Listed, line};
use super::{ImportError, freecad, fusion};

/// Of all the files together, once they are unzipped.
pub const MOST_BYTES: usize = 8 << 20;
/// As many as a shop may have.
pub const MOST_TOOLS: usize = 1000;

pub struct LibraryFile {
    /// A FreeCAD library finds its bits by this.
    pub name: String,
    pub content: Vec<u8>,
}

#[derive(Debug, thiserror::Error)]
pub enum FileFault {
    #[error("the files come to more than the limit of 8 MiB, unzipped")]
    TooLarge,
    #[error("the zip archive is damaged: {0}")]
    Damaged(#[from] zip::result::ZipError),
    #[error("it is a zip archive with no tools.json inside")]
    NoLibraryInside,
    #[error("it is not JSON, as a .json, .tools, .fctb or .fctl file is: {0}")]
    NotJson(#[from] serde_json::Error),
    #[error("it is neither a tool library of Fusion's nor a tool bit, library or table of FreeCAD's")]
    Unknown,
}

enum Content<'a> {
    Fusion(&'a [Value]),
    Library(&'a [Value]),
    Bit,
    /// FreeCAD's before it had bits, by tool number.
    Table(&'a serde_json::Map<String, Value>),
}

impl<'a> Content<'a> {
    fn of(json: &'a Value) -> Option<Self> {
        if let Some(tools) = json["data"].as_array() {
            Some(Self::Fusion(tools))
        } else if let Some(places) = json["tools"].as_array() {
            Some(Self::Library(places))
        } else if json["parameter"].is_object() {
            Some(Self::Bit)
        } else {
            json["Tools"].as_object().map(Self::Table)
        }
    }

    fn tool_count(&self) -> usize {
        match self {
            Self::Fusion(tools) | Self::Library(tools) => tools.len(),
            Self::Bit => 1,
            Self::Table(tools) => tools.len(),
        }
    }
}

/// The paths of the bits that a file names, if it is a FreeCAD library. They are to be imported with it.
pub fn bits_named_in(content: &[u8]) -> Vec<String> {
    let json = parse(content).unwrap_or_default();
    let Some(Content::Library(places)) = Content::of(&json) else { return Vec::new() };
    places.iter().take(MOST_TOOLS).filter_map(|place| place["path"].as_str()).map(Into::into).collect()
}

/// The tools of all the files. A bit that a library names is listed there, and not again by itself.
pub fn read(files: &[LibraryFile]) -> Result<Vec<Listed>, ImportError> {
    if files.is_empty() {
        return Err(ImportError::NoFiles);
    }
    let fault_in = |file: &LibraryFile, fault| ImportError::File { name: file.name.clone(), fault };
    let mut room = MOST_BYTES;
    let mut parsed = Vec::new();
    for file in files {
        let json = unpack(&file.content, &mut room).and_then(|content| parse(&content));
        parsed.push(json.map_err(|fault| fault_in(file, fault))?);
    }
    let mut contents = Vec::new();
    for (file, json) in files.iter().zip(&parsed) {
        contents.push(Content::of(json).ok_or_else(|| fault_in(file, FileFault::Unknown))?);
    }
    let (bits, libraries): (Vec<_>, Vec<_>) = (0..files.len()).partition(|&it| matches!(contents[it], Content::Bit));
    if bits.len().max(libraries.iter().map(|&index| contents[index].tool_count()).sum()) > MOST_TOOLS {
        return Err(ImportError::TooManyTools);
    }

    let mut loose_bits = bits.clone();
    let mut tools = Vec::new();
    for content in &contents {
        match *content {
            Content::Fusion(entries) => tools.extend(entries.iter().map(fusion::tool)),
            Content::Table(entries) => tools.extend(entries.iter().map(freecad::table_tool)),
            Content::Library(places) => {
                for place in places {
                    let found = find_bit(place["path"].as_str().unwrap_or_default(), files, &bits);
                    loose_bits.retain(|&bit| Some(bit) != found);
                    tools.push(match found {
                        Some(bit) => freecad::bit(&parsed[bit], file_name(&files[bit].name), &place["nr"]),
                        None => Listed { name: line(&place["path"]), cutter: Err(LeftOut::NoFile) },
                    });
                }
            }
            Content::Bit => {}
        }
    }
    tools.extend(loose_bits.iter().map(|&bit| freecad::bit(&parsed[bit], file_name(&files[bit].name), &Value::Null)));
    Ok(tools)
}

/// The bit with this very path, or else one with its file name: a library's paths are those of another computer.
fn find_bit(path: &str, files: &[LibraryFile], bits: &[usize]) -> Option<usize> {
    let exact = bits.iter().find(|&&bit| files[bit].name == path);
    let name = file_name(path);
    exact.or_else(|| bits.iter().find(|&&bit| file_name(&files[bit].name) == name)).copied()
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// A file's content, or that of the library inside it. Its size is taken from the `room` that is left.
fn unpack(content: &[u8], room: &mut usize) -> Result<Vec<u8>, FileFault> {
    let unpacked = if content.starts_with(b"PK") { unzip(content, *room + 1)? } else { content.to_vec() };
    *room = room.checked_sub(unpacked.len()).ok_or(FileFault::TooLarge)?;
    Ok(unpacked)
}

/// At most so many bytes of the library in an archive, whatever size that claims.
fn unzip(content: &[u8], most: usize) -> Result<Vec<u8>, FileFault> {
    let mut archive = zip::ZipArchive::new(Cursor::new(content))?;
    let libraries = archive.file_names().filter(|name| name.ends_with(".json") && !name.starts_with("__MACOSX/"));
    let name = libraries.min_by_key(|&name| name != "tools.json").ok_or(FileFault::NoLibraryInside)?.to_owned();
    let mut unzipped = Vec::new();
    archive.by_name(&name)?.take(most as u64).read_to_end(&mut unzipped).map_err(zip::result::ZipError::from)?;
    Ok(unzipped)
}

fn parse(content: &[u8]) -> Result<Value, FileFault> {
    Ok(serde_json::from_str(&typed::strict_json(&typed::text(content)))?)
}
