package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.List;
import java.util.Optional;

/**
 * A signer's e-mail address, URI or user name, as a {@link Glob}.
 *
 * @param issuer a glob for the OIDC issuer, without which any issuer or none will do
 */
public record IdentityItem(String written, Optional<String> issuer) implements WatchItem {
  /** Refuses a regular expression, which as a glob would silently match nothing. */
  public static String glob(String text) throws MalformedException {
    if (text.startsWith("^") || text.endsWith("$") || text.contains("\\.")) {
      throw new MalformedException(
          Text.quote(text)
              + " looks like a regular expression; write the plain text, with * for any run of"
              + " characters");
    }
    return text;
  }

  @Override
  public boolean canMatch(EntryFormat format) {
    return format == EntryFormat.CT || format == EntryFormat.REKOR || format == EntryFormat.ANY;
  }

  boolean matches(String identity, List<String> issuers) {
    boolean named =
        LetterCase.isIgnoredIn(identity)
            ? Glob.matches(LetterCase.fold(written), LetterCase.fold(identity))
            : Glob.matches(written, identity);
    return named
        && (issuer.isEmpty() || issuers.stream().anyMatch(one -> Glob.matches(issuer.get(), one)));
  }
}
