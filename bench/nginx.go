package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const installNginx = "apt-get install nginx-light"

// nginxConfig is nginx at its cheapest: one process, no log, kept connections, and no files.
const nginxConfig = `
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
	access_log off;
	keepalive_requests 1000000000;
	client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
	upstream node { server %s; keepalive 64; keepalive_requests 1000000000; }
	server {
		listen %s;
		location / {
			proxy_pass http://node;
			proxy_http_version 1.1;
			proxy_set_header Connection "";
			proxy_buffering off;
			proxy_buffer_size 64k;
			proxy_buffers 4 64k;
		}
	}
}
`

// nginxPath returns "" if there is none. Debian keeps it off a user's PATH.
func nginxPath() string {
	for _, name := range []string{"nginx", "/usr/sbin/nginx"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

func (b *bench) startNginx(ctx context.Context, n *node) (p *process, url string, err error) {
	if nginxPath() == "" {
		return nil, "", errors.New("nginx is not installed: " + installNginx)
	}
	address, err := freeAddress()
	if err != nil {
		return nil, "", err
	}
	dir := filepath.Join(b.dir, "nginx")
	file := filepath.Join(dir, "nginx.conf")
	config := fmt.Appendf(nil, nginxConfig, strings.TrimPrefix(n.url, "http://"), address)
	if err := errors.Join(os.MkdirAll(dir, 0o700), os.WriteFile(file, config, 0o600)); err != nil {
		return nil, "", err
	}
	if p, err = launch(b.dir, nil, nginxPath(), "-p", dir, "-c", file, "-e", "stderr"); err != nil {
		return nil, "", err
	}
	url = "http://" + address
	return p, url, p.await(ctx, "nginx answers", 10*time.Millisecond, func() bool {
		_, err := exchange{url: url, body: read(0)}.once(ctx)
		return err == nil
	})
}
