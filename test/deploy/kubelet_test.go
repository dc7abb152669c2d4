//go:build long && unix

package deploy

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

type secret map[string]string

// kubelet runs a manifest's pods as local processes of armp.
type kubelet struct {
	t       *testing.T
	objects manifest
	secrets map[string]secret
	// addresses maps a HOST:PORT in the cluster to one on loopback.
	addresses map[string]string
}

func secretsIn(t *testing.T, objects manifest) map[string]secret {
	secrets := map[string]secret{}
	for key, object := range objects {
		if name, ok := strings.CutPrefix(key, "Secret/"); ok {
			secrets[name] = secret{}
			for field, encoded := range object.at("data").value.(map[string]any) {
				value, err := base64.StdEncoding.DecodeString(encoded.(string))
				require.NoError(t, err)
				secrets[name][field] = string(value)
			}
		}
	}
	return secrets
}

func (k kubelet) secretValue(name, key string) string {
	value, ok := k.secrets[name][key]
	require.True(k.t, ok, "the Secret %s has no %s", name, key)
	return value
}

var portNames = map[string]string{"ARMP_OPS_ADDR": "ops", "ARMP_HTTP_ADDR": "http"}

func (k kubelet) command(key string) *exec.Cmd {
	pod := k.objects.pods()[key]
	require.NotNil(k.t, pod.value, key)
	container := pod.at("spec.containers.0")
	cmd := tool(k.t, armpBinary, container.at("args").words()...)
	root := k.mountVolumes(pod)
	for _, variable := range container.at("env").items() {
		name, value := variable.text("name"), variable.text("value")
		switch source := variable.at("valueFrom.secretKeyRef"); {
		case source.value != nil:
			value = k.secretValue(source.text("name"), source.text("key"))
		case variable.text("valueFrom.fieldRef.fieldPath") == "metadata.name":
			value = filepath.Base(key) + "-" + strings.ToLower(rand.Text()[:5])
		case strings.HasPrefix(value, "/"):
			value = root + value
		case portNames[name] != "":
			require.Equal(k.t, ":"+container.at("ports").named(portNames[name]).text("containerPort"), value)
			value = "127.0.0.1:0"
		}
		for inCluster, local := range k.addresses {
			value = strings.ReplaceAll(value, inCluster, local)
		}
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// mountVolumes returns the folder that stands for the container's root.
func (k kubelet) mountVolumes(pod node) string {
	root := k.t.TempDir()
	for _, mount := range pod.at("spec.containers.0.volumeMounts").items() {
		for _, source := range pod.at("spec.volumes").named(mount.text("name")).at("projected.sources").items() {
			for _, item := range source.at("secret.items").items() {
				path := filepath.Join(root, mount.text("mountPath"), item.text("path"))
				require.NoError(k.t, os.MkdirAll(filepath.Dir(path), 0o700))
				require.NoError(k.t, os.WriteFile(path, []byte(k.secretValue(source.text("secret.name"), item.text("key"))), 0o600))
			}
		}
	}
	return root
}

// replica is a process of `armp serve`.
type replica struct {
	*exec.Cmd
	t   *testing.T
	log string
	// started is the line of the log that gives its settings.
	started node
}

func startReplica(t *testing.T, cmd *exec.Cmd) replica {
	r := replica{Cmd: cmd, t: t, log: start(t, cmd)}
	r.started = r.logged("opsAddr")
	return r
}

// logged waits for the line of the log that has a field.
func (r replica) logged(field string) node {
	var line string
	testkit.Eventually(r.t, func() error {
		if line = regexp.MustCompile(`.*"` + field + `".*\n`).FindString(readFile(r.t, r.log)); line == "" {
			return fmt.Errorf("%v has not logged %s", r.Args, field)
		}
		return nil
	})
	return parse(r.t, line)[0]
}

func (r replica) status(path string) int {
	request, err := http.NewRequestWithContext(r.t.Context(), http.MethodGet, "http://"+r.started.text("opsAddr")+path, nil)
	require.NoError(r.t, err)
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	require.NoError(r.t, err)
	defer response.Body.Close()
	return response.StatusCode
}

func (r replica) await(path string, want int) {
	r.t.Helper()
	testkit.Eventually(r.t, func() error {
		if status := r.status(path); status != want {
			return fmt.Errorf("%s answers %d, and not %d", path, status, want)
		}
		return nil
	})
}

// probePath takes "startup", "liveness" or "readiness".
func (k kubelet) probePath(probe string) string {
	request := k.objects.pods()["Deployment/armp"].at("spec.containers.0." + probe + "Probe.httpGet")
	require.Equal(k.t, "ops", request.text("port"))
	return request.text("path")
}

// serve returns a replica that has passed the chart's probes.
func (k kubelet) serve() replica {
	k.t.Helper()
	r := startReplica(k.t, k.command("Deployment/armp"))
	for _, probe := range []string{"startup", "liveness", "readiness"} {
		r.await(k.probePath(probe), http.StatusOK)
	}
	return r
}
