package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.watch.Hit.Fact;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ModuleWatchTest {
  private static Optional<Hit> match(String module, String... items) throws MalformedException {
    var parsed = new ArrayList<ModuleItem>();
    for (String item : items) {
      parsed.add(ModuleItem.parse(item));
    }
    String record = module + " v1.2.3 h1:files=\n" + module + " v1.2.3/go.mod h1:mod=\n";
    return new ModuleWatch(parsed).match(record.getBytes(UTF_8));
  }

  @Test
  void givesTheVersionTheHashAndTheLongestItemFirst() throws Exception {
    Hit hit = match("github.com/acme/app/v2", "github.com", "github.com/acme/app").orElseThrow();
    assertThat(hit.items()).containsExactly("github.com/acme/app", "github.com");
    assertThat(hit.names()).containsExactly("github.com/acme/app/v2");
    assertThat(hit.facts())
        .isEqualTo(Map.of(Fact.VERSION, "v1.2.3", Fact.MODULE_HASH, "h1:files="));
  }

  @Test
  void aPrefixEndsWhereAnElementDoes() throws Exception {
    assertThat(match("github.com/acme-evil/app", "github.com/acme")).isEmpty();
    assertThat(match("github.com/acme/app.js", "github.com/acme/app")).isEmpty();
    assertThat(match("example.com.git/app", "example.com")).isEmpty();
    assertThat(match("github.com/acme/app/v20", "github.com/acme/app/v2")).isEmpty();
    assertThat(match("example.com/app.v3", "example.com/app")).isEmpty();
    assertThat(match("gopkg.in/yaml.v3", "gopkg.in/yaml")).isPresent();
    assertThat(match("example.com/app.git/sub", "example.com/app")).isPresent();
  }

  @Test
  void caseIsIgnoredWhereTheHostIgnoresIt() throws Exception {
    assertThat(match("github.com/ACME/app", "github.com/Acme")).isPresent();
    assertThat(match("example.com/App", "example.com/app")).isEmpty();
    assertThat(match("example.com/App", "Example.com/!app")).isPresent();
  }

  @Test
  void takesAPathAsPeopleWriteIt() throws Exception {
    for (String item :
        List.of(
            "github.com/acme/",
            "github.com/acme/...",
            "github.com/acme/*",
            "https://github.com/acme/app.git")) {
      assertThat(match("github.com/acme/app", item).orElseThrow().items()).containsExactly(item);
    }
    for (String item :
        List.of("acme", "github.com/ac*", "github.com//a", ".example.com", "a.b/c@v1")) {
      assertThatThrownBy(() -> ModuleItem.parse(item)).hasMessageContaining(item);
    }
  }

  @Test
  void reportsARecordThatIsNotGoSumsLines() throws Exception {
    assertThat(match("two words", "example.com").orElseThrow().kind())
        .isEqualTo(Hit.Kind.MALFORMED);
    assertThat(match("two words")).isEmpty();
  }
}
