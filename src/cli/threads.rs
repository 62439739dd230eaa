//! How many threads a batch gets.

use std::fs;
use std::num::NonZeroUsize;

/// About what a parser can come to hold within the default limits. Each thread has limits of its own, so no sentence
/// fails because of another.
const BYTES_PER_THREAD: u64 = 2 << 30;
const MOST_THREADS: usize = 256;

/// As many as are asked for, or else as there are cores, but no more than the memory has room for.
pub fn count(asked: Option<NonZeroUsize>) -> usize {
    let wanted = asked.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    if wanted == 1 {
        return 1;
    }
    let room = free_memory().map_or(MOST_THREADS, |bytes| (bytes / BYTES_PER_THREAD) as usize);
    wanted.min(room).clamp(1, MOST_THREADS)
}

/// The least of what the machine, the control group and the process's own limit allow, where the system tells.
fn free_memory() -> Option<u64> {
    let bounds = [
        ("/proc/meminfo", "MemAvailable:", 1024),
        ("/sys/fs/cgroup/memory.max", "", 1),
        ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1),
        ("/proc/self/limits", "Max address space", 1),
    ];
    bounds
        .into_iter()
        .filter_map(|(file, label, unit)| Some(figure(&fs::read_to_string(file).ok()?, label)? * unit))
        .min()
}

fn figure(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_is_the_number_after_its_label() {
        assert_eq!(figure("MemTotal:  8 kB\nMemAvailable:   6 kB\n", "MemAvailable:"), Some(6));
        assert_eq!(figure("Max address space   unlimited   unlimited   bytes\n", "Max address space"), None);
        assert_eq!([figure("max\n", ""), figure("1024\n", "")], [None, Some(1024)]);
    }
}
