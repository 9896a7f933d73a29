package dev.onlooker.node.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.watch.Expression;
import dev.onlooker.monitor.watch.MonitoredValue.CertIdentity;
import dev.onlooker.monitor.watch.MonitoredValue.Extension;
import dev.onlooker.monitor.watch.MonitoredValue.Fingerprint;
import dev.onlooker.monitor.watch.MonitoredValue.Subject;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RekorMonitorFileTest {
  private final List<String> warnings = new ArrayList<>();

  private List<WatchItem> read(String text) {
    Setting root = Setting.literal("r.yaml", YamlTree.parse("r.yaml", text));
    assertThat(RekorMonitorFile.recognises(root)).isTrue();
    return RekorMonitorFile.read(root, warnings::add);
  }

  private static Extension fulcio(int number, String value) throws MalformedException {
    return new Extension(Extension.oid("1.3.6.1.4.1.57264.1." + number), value);
  }

  @Test
  void readsEveryField() throws Exception {
    List<WatchItem> items =
        read(
            """
            logInfoFile: logInfo.txt
            monitoredValues:
              certIdentities:
                - certSubject: al@example\\.com$
                - certSubject: bo@
                  issuers: [google, github]
              subjects: ['${USER}@']
              fingerprints: [%s]
              oidMatchers:
                fulcioExtensions:
                  issuer: [a]
                  github-workflow-ref: [b]
                  source-repository-visibility-at-signing: [c]
                customExtensions:
                  - objectIdentifier: 1.3.6.1.4.1.57264.1.9
                    extensionValues: [d, 12]
                oidExtensions:
                  - objectIdentifier: [1, 3, 6, 1, 4, 1, 57264, 1, 9]
                    extensionValues: [e]
            """
                .formatted("AB".repeat(32)));

    assertThat(items)
        .containsExactly(
            new CertIdentity(Expression.parse("al@example\\.com$"), List.of()),
            new CertIdentity(
                Expression.parse("bo@"),
                List.of(Expression.parse("google"), Expression.parse("github"))),
            new Subject(Expression.parse("${USER}@")),
            new Fingerprint("AB".repeat(32), "ab".repeat(32)),
            fulcio(1, "a"),
            fulcio(8, "a"),
            fulcio(6, "b"),
            fulcio(22, "c"),
            fulcio(9, "d"),
            fulcio(9, "12"),
            fulcio(9, "e"));
    assertThat(warnings).isEmpty();
  }

  @Test
  void readsTheEarlierLayouts() throws Exception {
    String values =
        """
        subject: [al]
        oidMatchers:
          - objectIdentifier: [1, 3, 6, 1, 4, 1, 57264, 1, 2]
            extensionValues: [push]
        fulcioExtensions:
          BuildConfigURI: [a]
        customExtensions:
          - objectIdentifier: 1.3.6.1.4.1.57264.1.9
            extensionValues: b
        """;
    for (String text :
        List.of(
            values,
            "monitoredValues:\n" + values.indent(2),
            "monitoredValues: |\n" + values.indent(2))) {
      assertThat(read(text))
          .containsExactly(
              new Subject(Expression.parse("al")),
              fulcio(2, "push"),
              fulcio(18, "a"),
              fulcio(9, "b"));
    }
    assertThat(warnings).isEmpty();
  }

  @Test
  void loadsWithAWarningForWhateverItDoesNotHonour() {
    List<WatchItem> items =
        read(
            """
            caRootsFile: roots.pem
            githubIssue: { authenticationToken: secret }
            monitoredValues:
              certIdentities:
                - { certSubject: al, issuer: google }
              fingerprint: [a]
              fingerprints: [A0B1C2]
              oidMatchers:
                fulcioExtensions:
                  build-triger: [push]
            """);

    assertThat(items).hasSize(1);
    assertThat(warnings)
        .map(warning -> warning.split(": ", 3)[0])
        .containsExactlyInAnyOrder(
            "r.yaml:1", "r.yaml:2", "r.yaml:5", "r.yaml:6", "r.yaml:7", "r.yaml:10");
    assertThat(String.join("\n", warnings))
        .contains("did you mean \"issuers\"", "did you mean \"build-trigger\"", "can match nothing")
        .doesNotContain("secret");
  }

  @Test
  void refusesWhatRekorMonitorRefuses() {
    assertThatThrownBy(() -> read("subjects:\n  - a(?=b)"))
        .hasMessageStartingWith("r.yaml:2: subjects[0]: \"a(?=b)\" is not a regular expression");
    assertThatThrownBy(() -> read("certIdentities: [{issuers: [a]}]"))
        .hasMessageContaining("certSubject\" is missing");
    assertThatThrownBy(() -> read("oidMatchers: [{objectIdentifier: 1..2, extensionValues: a}]"))
        .hasMessageContaining("\"1..2\" is not an object identifier");
    assertThatThrownBy(() -> read("oidMatchers: [{objectIdentifier: 1.2.3}]"))
        .hasMessageContaining("extensionValues\" is missing");
  }
}
