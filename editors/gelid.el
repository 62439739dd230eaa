;;; gelid.el --- Grammars with gelid's language server  -*- lexical-binding: t -*-

;;; Commentary:
;; Load this file from your init.el.  It needs eglot, which comes with Emacs 29.
;; In a suite, type M-x gelid-mode.

;;; Code:

(require 'eglot)

(define-derived-mode gelid-mode prog-mode "gelid"
  "A mode for GEL, STUF, NLTK and TDL files, and for suites."
  (let ((mark (pcase (file-name-extension (or buffer-file-name ""))
                ("tdl" ?\;)
                ((or "gel" "stuf") ?%)
                (_ ?#))))
    (set-syntax-table (make-syntax-table))
    (modify-syntax-entry mark "<")
    (modify-syntax-entry ?\n ">")
    (setq-local comment-start (string mark))
    (setq-local font-lock-defaults '(nil))))

(add-to-list 'auto-mode-alist '("\\.\\(gel\\|stuf\\|[fp]?cfg\\|tdl\\)\\'" . gelid-mode))
(add-to-list 'eglot-server-programs '(gelid-mode "gelid" "lsp"))
(add-hook 'gelid-mode-hook #'eglot-ensure)

(provide 'gelid)
;;; gelid.el ends here
