//! The real binary, run from a shell as its users run it.
#![cfg(unix)]

mod access;
mod base;
mod basics;
mod bench;
mod damage;
mod explain;
mod extras;
mod extreme;
mod far_repeats;
mod faults;
mod file_systems;
mod folders;
mod gzip;
mod hostile_folders;
mod joined_folders;
mod levels;
mod live_folders;
mod manners;
mod members;
mod memory;
mod preserve;
mod progress;
mod readme;
#[path = "../samples/mod.rs"]
mod samples;
mod sandbox;
mod script;
mod signals;
mod times;
mod weights;
