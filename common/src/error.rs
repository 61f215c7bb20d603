//! The errors that have an exit status of their own.

use std::fmt;

/// Any other error ends the program with status 1.
#[derive(Debug)]
pub enum Failure {
    /// The command line asks for something impossible: status 2.
    Usage(String),
    /// No device has what the chapter needs: status 77.
    Unsupported(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Usage(message) | Self::Unsupported(message)) = self;
        formatter.write_str(message)
    }
}

impl std::error::Error for Failure {}
