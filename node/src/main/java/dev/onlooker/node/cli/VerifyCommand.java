package dev.onlooker.node.cli;

import picocli.CommandLine.Command;

@Command(
    name = "verify",
    description = "Verify a checkpoint, a proof or evidence, offline.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      VerifyCheckpointCommand.class,
      VerifyProofCommand.class,
      VerifyEvidenceCommand.class
    })
final class VerifyCommand {}
