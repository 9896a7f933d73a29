package dev.onlooker.node.cli.verify;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "checkpoint",
    description =
        "Check a checkpoint or a countersigned AGTP head. Every --witness must have cosigned, and a"
            + " policy's quorum must be met.")
final class VerifyCheckpointCommand extends VerifySubcommand {
  @Mixin private HeadOptions heads;

  @Override
  String askForKey() {
    return heads.isOfTrail() ? HeadOptions.NO_WITNESS : super.askForKey();
  }

  @Override
  Report verify(Path file, TrustedKeys trusted)
      throws MalformedException, BadSignatureException, UnknownLogException {
    byte[] content = read(file);
    return heads.report(heads.read(content, trusted, heads.verifier(trusted)::verify));
  }
}
