package dev.onlooker.node.cli.verify;

import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.verify.HeadVerdict;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of the {@code verify} commands that rest on a head and its witnesses. */
final class HeadOptions {
  static final String NO_WITNESS =
      "only witnesses sign a trail's head; name them with --witness or --policy";

  @Option(
      names = "--max-age",
      paramLabel = "TIME",
      description = "Count only cosignatures that are at most this old, such as 1h.")
  private @Nullable String maxAge;

  @Option(
      names = "--attested",
      description = "The head is of an audit trail, which only witnesses sign.")
  private boolean attested;

  boolean isOfTrail() {
    return attested;
  }

  /** For the kind of head that the user says it is. */
  HeadVerifier verifier(TrustedKeys trusted) {
    return attested ? trailVerifier(trusted) : HeadVerifier.forLogs(trusted);
  }

  static HeadVerifier trailVerifier(TrustedKeys trusted) {
    if (trusted.allWitnesses().isEmpty()) {
      throw new ConfigException(NO_WITNESS);
    }
    return HeadVerifier.forTrails(trusted);
  }

  HeadVerdict read(byte[] content, TrustedKeys trusted, SavedHead.Check check)
      throws MalformedException, BadSignatureException, UnknownLogException {
    return attested ? SavedHead.ofTrail(content, check) : SavedHead.ofLog(content, trusted, check);
  }

  /** Says who cosigned recently enough, and who did not. */
  Report report(HeadVerdict verdict) {
    if (maxAge == null) {
      return HeadReport.of(verdict, "");
    }
    Instant oldest = Instant.now().minus(OptionValues.duration("--max-age", maxAge));
    if (verdict.witnesses().isEmpty()) {
      throw new ConfigException(
          "--max-age is the age of cosignatures, so it needs --witness or --policy");
    }
    return HeadReport.of(verdict.since(oldest), " within the last " + maxAge);
  }
}
