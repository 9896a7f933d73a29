package dev.onlooker.node.config;

import dev.onlooker.monitor.watch.Expression;
import dev.onlooker.monitor.watch.MonitoredValue.CertIdentity;
import dev.onlooker.monitor.watch.MonitoredValue.Extension;
import dev.onlooker.monitor.watch.MonitoredValue.Fingerprint;
import dev.onlooker.monitor.watch.MonitoredValue.Subject;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Reads what rekor-monitor's configuration says to watch, in today's layout and in earlier ones.
 * What rekor-monitor would pass over in silence gets a warning, so that the file still loads.
 */
final class RekorMonitorFile {
  private static final String MONITORED = "monitoredValues";

  /** The last three are from earlier versions. */
  private static final List<String> VALUES =
      List.of(
          "certIdentities",
          "fingerprints",
          "subjects",
          "oidMatchers",
          "subject",
          "fulcioExtensions",
          "customExtensions");

  private static final List<String> MATCHERS =
      List.of("oidExtensions", "fulcioExtensions", "customExtensions");

  /** These say where rekor-monitor keeps its files and what it polls, which changes no match. */
  private static final List<String> PASSED_OVER =
      List.of(
          "outputIdentities",
          "outputIdentitiesFormat",
          "logInfoFile",
          "identityMetadataFile",
          "interval",
          "serverURL",
          "ctShards");

  private static final List<String> RANGE = List.of("startIndex", "endIndex");
  private static final List<String> AUTHORITIES =
      List.of("caRootsFile", "caIntermediatesFile", "trustedCAs");
  private static final List<String> NOTIFICATIONS =
      List.of(
          "githubIssue",
          "emailNotificationSMTP",
          "emailNotificationMailgun",
          "emailNotificationSendGrid");

  private static final String FULCIO_ARC = "1.3.6.1.4.1.57264.1.";

  /** In the order of their numbers under that arc, from 1. Number 7 is not an extension. */
  private static final List<String> FULCIO =
      List.of(
          "issuer",
          "github-workflow-trigger",
          "github-workflow-sha",
          "github-workflow-name",
          "github-workflow-repository",
          "github-workflow-ref",
          "",
          "issuer",
          "build-signer-uri",
          "build-signer-digest",
          "runner-environment",
          "source-repository-uri",
          "source-repository-digest",
          "source-repository-ref",
          "source-repository-identifier",
          "source-repository-owner-uri",
          "source-repository-owner-identifier",
          "build-config-uri",
          "build-config-digest",
          "build-trigger",
          "run-invocation-uri",
          "source-repository-visibility-at-signing",
          "deployment-environment",
          "token-subject");

  private final List<WatchItem> items = new ArrayList<>();
  private final Consumer<String> warn;

  private RekorMonitorFile(Consumer<String> warn) {
    this.warn = warn;
  }

  static boolean recognises(Setting root) {
    return root.keys().stream().anyMatch(key -> key.equals(MONITORED) || VALUES.contains(key));
  }

  /** {@code root} must be literal, since an expression may hold what looks like a variable. */
  static List<WatchItem> read(Setting root, Consumer<String> warn) {
    var file = new RekorMonitorFile(warn);
    file.otherKeys(root);
    // At first the values were the whole file.
    file.values(root);
    Setting monitored = root.get(MONITORED);
    if (monitored.isSet() && !monitored.isMapping()) {
      // For a while the workflow took them as a block of text.
      monitored = monitored.nestedYaml();
    }
    file.warnOfUnknown(monitored, VALUES);
    file.values(monitored);

    return List.copyOf(file.items);
  }

  private void otherKeys(Setting root) {
    warnOfUnknown(
        root,
        Stream.of(List.of(MONITORED), VALUES, PASSED_OVER, RANGE, AUTHORITIES, NOTIFICATIONS)
            .flatMap(List::stream)
            .toList());
    warnOfUnused(
        root, RANGE, "a node's entries setting, or scan's --from and --to, says what is read");
    warnOfUnused(root, AUTHORITIES, "a certificate from any authority can match");
    warnOfUnused(root, NOTIFICATIONS, "matches go to the channels of Onlooker's configuration");
  }

  private void warnOfUnused(Setting root, List<String> keys, String instead) {
    keys.stream()
        .map(root::get)
        .filter(Setting::isSet)
        .forEach(key -> warn.accept(key.located("this is not used: " + instead)));
  }

  private void warnOfUnknown(Setting mapping, List<String> known) {
    for (String key : mapping.keys()) {
      if (!known.contains(key)) {
        warnOfUnknown(mapping, key, known);
      }
    }
  }

  private void warnOfUnknown(Setting mapping, String key, List<String> known) {
    String advice =
        SpellingSuggestion.meant(key, known)
            .map(meant -> "; did you mean \"" + meant + "\"?")
            .orElse("");
    String message = mapping.get(key).located("this key is unknown, and is not used");
    warn.accept(Text.printable(message) + advice);
  }

  private void values(Setting values) {
    for (Setting identity : values.get("certIdentities").items()) {
      warnOfUnknown(identity, List.of("certSubject", "issuers"));
      items.add(
          new CertIdentity(
              identity.get("certSubject").as(Expression::parse),
              identity.get("issuers").items().stream()
                  .map(issuer -> issuer.as(Expression::parse))
                  .toList()));
    }
    for (String key : List.of("subjects", "subject")) {
      values.get(key).items().forEach(one -> items.add(new Subject(one.as(Expression::parse))));
    }
    values.get("fingerprints").items().forEach(this::fingerprint);
    Setting matchers = values.get("oidMatchers");
    if (matchers.isMapping()) {
      warnOfUnknown(matchers, MATCHERS);
      matchers(matchers);
      matchers.get("oidExtensions").items().forEach(this::extension);
    } else {
      matchers.items().forEach(this::extension);
    }
    matchers(values);
  }

  /** The sample in rekor-monitor's own README has one that is too short to match. */
  private void fingerprint(Setting fingerprint) {
    try {
      items.add(Fingerprint.parse(fingerprint.text()));
    } catch (MalformedException e) {
      warn.accept(fingerprint.located(String.valueOf(e.getMessage())));
    }
  }

  private void matchers(Setting parent) {
    Setting fulcio = parent.get("fulcioExtensions");
    for (String key : fulcio.keys()) {
      boolean known = false;
      for (int i = 0; i < FULCIO.size(); i++) {
        if (!FULCIO.get(i).isEmpty() && letters(FULCIO.get(i)).equals(letters(key))) {
          known = true;
          add(fulcio, FULCIO_ARC + (i + 1), fulcio.get(key).items());
        }
      }
      if (!known) {
        warnOfUnknown(fulcio, key, FULCIO);
      }
    }
    parent.get("customExtensions").items().forEach(this::extension);
  }

  /** Its JSON spells {@code build-signer-uri} as {@code BuildSignerURI}. */
  private static String letters(String key) {
    return key.replace("-", "").toLowerCase(Locale.ROOT);
  }

  /** An identifier is a list of numbers, or one text with dots. */
  private void extension(Setting matcher) {
    warnOfUnknown(matcher, List.of("objectIdentifier", "extensionValues"));
    Setting identifier = matcher.get("objectIdentifier");
    add(
        identifier,
        identifier.someItems().stream().map(Setting::text).collect(Collectors.joining(".")),
        matcher.get("extensionValues").someItems());
  }

  private void add(Setting place, String dotted, List<Setting> values) {
    try {
      Bytes oid = Extension.oid(dotted);
      values.forEach(value -> items.add(new Extension(oid, value.text())));
    } catch (MalformedException e) {
      throw place.error(String.valueOf(e.getMessage()));
    }
  }
}
