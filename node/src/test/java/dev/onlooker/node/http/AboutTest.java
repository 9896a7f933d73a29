package dev.onlooker.node.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.witness.HeadFormat;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AboutTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer lists = new LogServer();

  private Api.Answer about(String accepted) {
    return node.api().send("/about", request -> request.header("Accept", accepted)).join();
  }

  @Test
  void givesWhatTheWitnessNetworkAsksAndNoPathOrToken() throws Exception {
    String key = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 1).log().keys().get(0).toString();
    Path file =
        Files.writeString(
            temp.resolve("hidden-name"), "logs/v0\nvkey " + key + "\nqpd 24\ncontact c\n");
    lists.serve(path -> file);
    node = new TestNode(temp, "w");
    Api api =
        node.start(
            """
            publicUrl: https://w.example/prefix/
            contact: "Zoë <b>ops@example.org</b>"
            logLists:
              - { url: "%s/a/list?token=s3cret", refresh: 1h }
              - { path: "%s", refresh: 90m }
            """
                .formatted(lists.url(), file));

    JsonNode json = about("application/json").json();
    assertThat(json).isEqualTo(api.get("/v1/about").json());
    assertThat(json.at("/keys/0").asText()).isEqualTo(node.key.toString());
    assertThat(json.path("addCheckpointUrl").asText())
        .isEqualTo("https://w.example/prefix/add-checkpoint");
    assertThat(json.path("logLists").findValuesAsText("url"))
        .containsExactly(lists.url() + "/a/list", "null");
    assertThat(json.path("logLists").findValuesAsText("refreshSeconds"))
        .containsExactly("3600", "5400");
    assertThat(about("*/*").text()).contains("Zoë <b>ops@example.org</b>");
    assertThat(about("text/html,*/*").text()).contains("Zoë &lt;b&gt;ops@").doesNotContain("<b>");
    for (String type : new String[] {"*/*", "text/html"}) {
      assertThat(about(type).text())
          .contains(node.key.toString(), "/a/list, read every hour", "file, read every 90 minutes")
          .doesNotContain("s3cret", "hidden-name");
    }

    Files.writeString(node.config(), Files.readString(node.config()).replace("1h", "2d"));
    node.reload().join();
    assertThat(about("*/*").text()).contains("read every 2 days");

    node.start("");
    assertThat(about("*/*").text())
        .contains(node.url() + "/add-checkpoint", "own guess", "It follows none");
  }
}
