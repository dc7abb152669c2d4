//go:build long && unix

package deploy

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

func TestOnAnAPIServer(t *testing.T) {
	api := startAPIServer(t)
	admin := api.restrictedNamespace(t, "admin")
	run(t, admin.kubectl("create", "--filename=testdata/operator-crds.yaml"))
	testkit.Eventually(t, func() error {
		_, err := try(admin.kubectl("get", "servicemonitors,prometheusrules"))
		return err
	})

	t.Run("every set of values is valid and restricted", func(t *testing.T) {
		n := api.restrictedNamespace(t, "admission")
		for name, flags := range valueSets {
			assert.NoError(t, n.admit(flags...), name)
		}
		assert.ErrorContains(t, n.admit("--set=securityContext.allowPrivilegeEscalation=true", "--no-hooks"), "PodSecurity")
	})

	t.Run("each set of values upgrades to the next", func(t *testing.T) {
		n := api.restrictedNamespace(t, "upgrades")
		n.release("install")
		for _, name := range slices.Sorted(maps.Keys(valueSets)) {
			n.release("upgrade", append([]string{"--no-hooks", "--reset-values"}, valueSets[name]...)...)
		}
		run(t, n.helm("rollback", "armp", "1"))
		run(t, n.helm("uninstall", "armp"))
		assert.Empty(t, n.get("deployments,statefulsets,services,secrets,configmaps,networkpolicies").at("items").items())
	})

	t.Run("an upgrade leaves the evaluation servers alone", func(t *testing.T) {
		n := api.restrictedNamespace(t, "evaluation")
		servers := func() []any {
			return []any{n.get("secret/armp-postgres").at("data"), n.get("statefulset/armp-postgres").at("spec"), n.get("deployment/armp-nats").at("spec")}
		}
		n.release("install", "--set=evaluation.enabled=true")
		before := servers()
		n.release("upgrade", "--set=evaluation.enabled=true,replicaCount=3,image.tag=next")
		assert.Equal(t, "3", n.get("deployment/armp").text("spec.replicas"))
		assert.Equal(t, before, servers())
	})

	t.Run("an upgrade waits for the migration", func(t *testing.T) {
		n := api.restrictedNamespace(t, "migration")
		n.release("install", valueSets["existing"]...)
		upgrade := n.helm("upgrade", "armp", chart, "--values=testdata/secured.yaml", "--set=image.tag=next,networkPolicy.enabled=true")
		start(t, upgrade)
		testkit.Eventually(t, func() error {
			_, err := try(n.kubectl("get", "job/armp-migration", "networkpolicy/armp-migration"))
			return err
		})
		image := func() string { return n.get("deployment/armp").text("spec.template.spec.containers.0.image") }
		assert.Equal(t, "armp:devel", image())

		n.completeJob("armp-migration")
		require.NoError(t, upgrade.Wait())
		assert.Equal(t, "armp:next", image())
	})
}

// completeJob does the Job controller's part.
func (n namespace) completeJob(name string) {
	status := strings.ReplaceAll(`{"status": {"succeeded": 1, "startTime": NOW, "completionTime": NOW, "conditions": [
		{"type": "SuccessCriteriaMet", "status": "True"}, {"type": "Complete", "status": "True"}]}}`,
		"NOW", fmt.Sprintf("%q", time.Now().Format(time.RFC3339)))
	run(n.t, n.kubectl("patch", "job", name, "--subresource=status", "--type=merge", "--patch="+status))
}
