package admin

import (
	"bytes"
	"embed"
	"errors"
	"html/template"
	"net/http"
	"net/url"
	"slices"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

//go:embed templates static
var files embed.FS

// frame is what every page has around its own content.
type frame struct {
	State
	Section  string // the current item of the navigation
	SignedIn bool
	Controls ledger.Controls
	Waiting  int
	Page     any

	holds []ledger.Hold
}

// view gathers the content of one page.
type view func(*http.Request, *frame) (any, error)

func parsePage(name string) *template.Template {
	return template.Must(template.New("layout.html").Funcs(words).ParseFS(files,
		"templates/layout.html", "templates/parts.html", "templates/"+name+".html"))
}

// page serves a view to a signed-in browser, and sends any other to the login.
func (s *server) page(name, section string, gather view) http.Handler {
	layout := parsePage(name)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f := &frame{State: s.State(), Section: section}
		err := s.authorize(w, r)
		if errors.Is(err, errSignedOut) {
			http.Redirect(w, r, "/login?"+url.Values{"next": {r.URL.Path}}.Encode(), http.StatusSeeOther)
			return
		}
		if err == nil {
			err = s.fill(r, f)
		}
		if err == nil {
			f.Page, err = gather(r, f)
		}
		if err != nil {
			problem := s.explain(r, err)
			f.Section, f.Page = "", problem
			s.render(w, r, problem.status, s.problemPage, f)
			return
		}
		s.render(w, r, http.StatusOK, layout, f)
	})
}

func (s *server) fill(r *http.Request, f *frame) (err error) {
	if f.Controls, err = s.Ledger.Controls(r.Context()); err != nil {
		return err
	}
	f.SignedIn = true
	f.holds, err = s.holds(r.Context())
	f.Waiting = len(slices.DeleteFunc(slices.Clone(f.holds), func(h ledger.Hold) bool { return h.State != ledger.HoldWaiting }))
	return err
}

// render sends a whole page or none, since half a page of figures would mislead.
func (s *server) render(w http.ResponseWriter, r *http.Request, status int, layout *template.Template, f *frame) {
	var html bytes.Buffer
	if err := layout.Execute(&html, f); err != nil {
		s.explain(r, err).write(w)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = html.WriteTo(w)
}

func (s *server) loginPage() http.Handler {
	layout := parsePage("login")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { s.render(w, r, http.StatusOK, layout, &frame{}) })
}

func serveStatic(w http.ResponseWriter, r *http.Request) {
	http.ServeFileFS(w, r, files, "static/"+r.PathValue("file"))
}

func missingPage(*http.Request, *frame) (any, error) {
	return nil, notFound("There is no such page.")
}
