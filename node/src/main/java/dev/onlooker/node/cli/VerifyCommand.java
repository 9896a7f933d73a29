package dev.onlooker.node.cli;

import picocli.CommandLine.Command;

@Command(
    name = "verify",
    description = "Verify a checkpoint or evidence, offline.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {VerifyCheckpointCommand.class, VerifyEvidenceCommand.class})
final class VerifyCommand {}
