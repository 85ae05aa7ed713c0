//! An app as the `.tar.gz` that Splunk installs. The same files always give the same bytes.

use std::collections::BTreeSet;
use std::io::{self, Read};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use crate::pack::Files;

/// 2020-01-01. Tools warn of an archive from 1970, and the real time would change its bytes.
const MODIFIED: u64 = 1_577_836_800;

/// The most that is unpacked of an archive, which may have been tampered with.
const MOST_BYTES: u64 = 1 << 28;

/// Puts the `members` into a folder named `app`.
pub fn of(app: &str, members: &Files) -> io::Result<Vec<u8>> {
    let mut builder = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
    let mut append = |path: &str, kind, mode, content: &[u8]| {
        let mut header = tar::Header::new_ustar();
        header.set_entry_type(kind);
        header.set_mode(mode);
        header.set_uid(0);
        header.set_gid(0);
        header.set_mtime(MODIFIED);
        header.set_size(content.len() as u64);
        builder.append_data(&mut header, path, content)
    };
    let mut folders = BTreeSet::new();
    for (path, content) in members {
        let path = format!("{app}/{path}");
        for (end, _) in path.match_indices('/') {
            if folders.insert(path[..=end].to_owned()) {
                append(&path[..=end], tar::EntryType::Directory, 0o755, &[])?;
            }
        }
        append(&path, tar::EntryType::Regular, 0o644, content)?;
    }
    builder.into_inner()?.finish()
}

/// The text of the first member with this file name.
pub fn text_of(archive: &[u8], name: &str) -> Option<String> {
    let mut archive = tar::Archive::new(GzDecoder::new(archive).take(MOST_BYTES));
    let mut entries = archive.entries().ok()?.map_while(Result::ok);
    io::read_to_string(entries.find(|it| it.path().is_ok_and(|path| path.ends_with(name)))?).ok()
}
