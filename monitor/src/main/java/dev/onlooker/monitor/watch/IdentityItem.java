package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.witness.wire.Text;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A signer's e-mail address, URI or user name, as a {@link Glob}.
 *
 * @param issuer a glob for the OIDC issuer, without which any issuer or none will do
 */
public record IdentityItem(String written, Optional<String> issuer) implements WatchItem {
  private static final Pattern REGULAR_EXPRESSION =
      Pattern.compile("^\\^|\\$$|\\\\\\.|(^|[/@])\\.[*+]");
  private static final Pattern NO_SCHEME = Pattern.compile("[\\w-]++\\.[\\w.-]++(/.*)?");

  /** Why this glob, for an identity or an issuer, is unlikely to match what its writer means. */
  public static Optional<String> doubt(String glob) {
    if (REGULAR_EXPRESSION.matcher(glob).find()) {
      return Optional.of(
          Text.quote(glob)
              + " looks like a regular expression, but only * is special here, and stands for any"
              + " run of characters");
    }
    if (NO_SCHEME.matcher(glob).matches()) {
      return Optional.of(
          Text.quote(glob) + " must match the whole text, which for a URL starts with https://");
    }
    if (glob.matches("https://git(hub|lab)\\.com/[^*@]*")) {
      return Optional.of(
          Text.quote(glob)
              + " must match the whole identity, which goes on to name a workflow; put /* after"
              + " it");
    }
    if (glob.startsWith("@")) {
      return Optional.of(
          Text.quote(glob) + " must match the whole address; put * before it for every user");
    }
    return Optional.empty();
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
