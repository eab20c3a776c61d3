#pragma once

#include <functional>
#include <iostream>

#include "arguments.hpp"

namespace pidmc::cli {

/// Prints on standard error and, under --json or --mcc, in their form on standard output. The contest tells a
/// question that a tool does not take, which is `unsupported`, from one on which it failed.
void printFailure(const std::string& message, const Arguments& arguments, bool unsupported);

/// Prints the exception that is being handled, and returns its exit code.
ExitCode reportFailure(const Arguments& arguments);

/// Explains the exception that is being handled, and returns its exit code.
ExitCode explainFailure(std::string& message);

/// The job of the command line, with its files read.
Job loadJob(const Arguments& arguments);

/// The store of the command line, loaded within its --memory. Prints its model's warnings.
std::unique_ptr<Store> openStore(const Arguments& arguments);

/// Throws InputError after them under --warnings-as-errors.
void printWarnings(const std::vector<std::string>& warnings, const Arguments& arguments);

/// On standard error, for the outputs that have no place for it.
void noteChangedFiles(const Store& store);

std::string resumeCommand(const Arguments& arguments, const std::string& store, size_t ranks);

}  // namespace pidmc::cli
