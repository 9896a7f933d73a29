package dev.onlooker.node.cli.entries;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.ServedCtLog;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.wire.Json;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MatchesCommandTest {
  @TempDir Path temp;
  @AutoClose final ServedCtLog ct = new ServedCtLog("Evil\u001b[2J\nCA");
  @AutoClose TestNode node;

  private void start() throws Exception {
    ct.issue("a.shop.example");
    ct.issue("unwatched.example");
    ct.issue("b.shop.example");
    node = new TestNode(temp, "w");
    node.start(TestNode.admin() + ServedCtLog.WATCH_LIST + "logs:\n" + ct.setting());
    ct.awaitMatch(node.adminApi(), 0);
    ct.awaitMatch(node.adminApi(), 2);
  }

  @Test
  void listsShowsAndSavesAMatchWhoseProofVerifiesUnderTheWitnesssKey() throws Exception {
    start();

    assertThat(node.cli("matches").out())
        .containsSubsequence("MATCHED", "b.shop.example", "a.shop.example")
        .hasLineCount(3);
    assertThat(node.cli("matches", "show", ct.log.origin(), 2).out())
        .contains("Entry 2: b.shop.example matches .shop.example", "Evil", "Serial")
        .doesNotContain("\u001b", "\nCA");
    String saved = node.cli("matches", "save", ct.id(), 2, "--out", temp.resolve("out")).out();
    assertThat(saved).contains("-2.tlog-proof", "-2.entry", "-2.pem", "--witness " + node.key);
    String command = saved.substring(saved.indexOf("verify proof")).strip();
    assertThat(Cli.run((Object[]) command.split(" ", -1)).out()).startsWith("VERIFIED");
  }

  @Test
  void filtersAndPagesAndRefusesWhatIsNotThere() throws Exception {
    Interop.requireForSlowTest();
    start();

    JsonNode first = Json.parse(node.cli("matches", "--json", "--limit", 1).out());
    assertThat(first.findValuesAsText("index")).containsExactly("2");
    assertThat(indexes("--cursor", first.path("next").asText())).containsExactly("0");
    assertThat(indexes("--search", "a.shop")).containsExactly("0");
    assertThat(indexes("--item", ".shop.example")).containsExactly("2", "0");
    assertThat(node.cli("matches", "--log", "other&x").err()).contains("knows no log \"other&x\"");
    assertThat(indexes("--kind", "signature")).isEmpty();
    assertThat(node.cli("matches", "--expected").out()).contains("There is no such match.");
    assertThat(node.cli("matches", "--limit", 1).out()).contains("add --cursor ");
    assertThat(node.cli("matches", "--limit", 0).code()).isEqualTo(2);
    assertThat(node.cli("matches", "--expected", "list").code()).isEqualTo(2);
    assertThat(node.cli("matches", "save", ct.id(), 1, "--out", temp.resolve("no")).code())
        .isEqualTo(1);
    assertThat(temp.resolve("no")).doesNotExist();
  }

  private List<String> indexes(String option, String value) throws Exception {
    return Json.parse(node.cli("matches", "--json", "list", option, value).out())
        .findValuesAsText("index");
  }

  @Test
  void statusShowsHowFarEachLogIsReadAndWhyItIsStuck() throws Exception {
    Interop.requireForSlowTest();
    start();
    Api.eventually(
        () ->
            assertThat(node.cli("status").out())
                .containsPattern("ct.example/log +3 +0 +\\S+/s +up to date"));

    ct.alter = (path, body) -> Optional.of(body).filter(kept -> !path.startsWith("tile/data/"));
    ct.pad(5);

    Api.eventually(
        () ->
            assertThat(node.cli("status").out())
                .containsPattern("ct.example/log +3 +5 +\\S+/s .* 404"));
    assertThat(Json.parse(node.cli("status", "--json").out()).at("/reading/0/behind").asLong())
        .isEqualTo(5);
  }
}
